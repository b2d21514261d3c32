"""The engineer's screens: diagnostics, a tank's settings, the proof test."""
