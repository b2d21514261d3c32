"""Where a tank's fuel goes.

`analysis.analyse` takes a `log.Log` and gives a `result.Analysis`; `natural.split_shortage` applies a norm of
natural loss. Modules whose names begin with an underscore are internal.
"""
