"""Alarms sent to phones and mailboxes through Apprise. Begin reading at `notifier.py`."""
