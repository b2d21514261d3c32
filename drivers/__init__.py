"""The RS-485 line: transport, schedule, registers to readings, relay outputs. Knows nothing of tanks."""
