"""Where a tank's fuel goes.

The public names are `analyse`, `Log` and `Analysis` in `analysis`, and `split_shortage` and `Shortage` in
`natural`. Modules whose names begin with an underscore are internal.
"""
