"""A physical depot that answers Modbus, with its own physics and its own encoding."""
