"""Every tank on one screen."""
