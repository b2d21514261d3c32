"""Step 2: the headings are found, and the cells under them become pairs of level and volume."""
