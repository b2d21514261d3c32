"""The demo's controls."""
