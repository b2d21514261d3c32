"""Alarms, the horn and the pump permit. Needs nothing but the line and the site file."""
