"""Alembic runs this file, with the open transaction that `Database.upgrade` hands it."""

from alembic import context

if hasattr(context, "config"):
    context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
    context.run_migrations()
