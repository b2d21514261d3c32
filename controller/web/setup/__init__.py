"""Setting a depot up from the panel. Its routes serve its own pages, and are no part of the API."""
