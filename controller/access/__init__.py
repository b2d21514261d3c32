"""Who may do what: the users' file, their sessions, and the brake on guessing. No database is needed."""
