"""Job files: the readings and the instruments of one calculation, as a model for each method."""
