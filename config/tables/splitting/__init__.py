"""Step 1: text becomes cells, by its separator or by where its words stand."""
