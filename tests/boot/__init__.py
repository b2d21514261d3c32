"""The installer and the units under a live systemd, in an emulated panel PC: `python -m tests.boot`."""
