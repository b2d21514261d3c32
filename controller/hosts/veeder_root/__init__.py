"""The protocol of Veeder-Root's TLS consoles, which tills speak, read-only. Begin reading at `gauge.py`."""
