"""Step 3: the pairs become rows in mm and m³, and whatever is no row is set aside."""
