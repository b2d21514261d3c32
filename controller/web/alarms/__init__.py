"""The present alarms, silencing and acknowledging."""
