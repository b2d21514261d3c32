"""The printed forms of custody records."""
