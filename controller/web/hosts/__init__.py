"""The state of the host links, and the metrics."""
