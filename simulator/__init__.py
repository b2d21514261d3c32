"""A physical tank farm behind a Modbus RTU server, with physics and encoding of its own."""
