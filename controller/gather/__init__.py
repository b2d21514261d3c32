"""`simon3m gather`: many sites, from one broker into one SQL database. Begin reading at `gatherer.py`."""
