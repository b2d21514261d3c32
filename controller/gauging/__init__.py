"""From readings to the state of a tank: which readings to believe, and what they amount to."""
