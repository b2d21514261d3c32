"""The volume of liquid in a horizontal tank. Sizes are in mm, and every function takes an array of depths."""
