"""A physical tank farm that answers Modbus, with its own physics and its own encoding."""
