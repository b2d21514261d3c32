"""What a site writes down, read and checked: the site file, profiles, tables, jobs and protocols."""
