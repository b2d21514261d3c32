"""Step 4: the rows must make one rising curve, with nothing left out and nothing taken in."""
