"""The alarm history and the audit log."""
