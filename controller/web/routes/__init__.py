"""One module for each group of pages and API routes."""
