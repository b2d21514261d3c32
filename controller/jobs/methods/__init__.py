"""The calculation methods. Each module here declares its own in a list `METHODS`, and is picked up."""
