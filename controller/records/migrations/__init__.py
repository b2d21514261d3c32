"""Alembic's scripts. `schema.VERSION` names the newest."""
