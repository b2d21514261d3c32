"""The standards as pure functions of numbers: no files, clock or framework."""
