"""What the service keeps: the sealed chain of records, the samples, and the settings that it ran with."""
