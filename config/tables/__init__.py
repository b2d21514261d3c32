"""The one reader of calibration tables, for the site file, jobs, `table show` and the panel's upload.

`reader` takes a file through four steps, each with its own folder:

1. `splitting` makes lines of cells. `grid` chooses how, and opens workbooks and documents through `child`.
2. `blocks` finds the headings, and pairs each level with its volume.
3. `rows` settles the units and the decimal marks from those pairs alone, and sets aside what is no row.
4. `checks` asks for one rising curve, and `physics` for a shape that a tank can have.

The other modules here serve several steps. `lists` reads lists of cars, doses and readings from the same
cells. A table that a record has stored never comes back through the reader; see `stored`.
"""

from config.tables.cells import MAX_TABLE_BYTES
from config.tables.reader import TableFile, parse_table, read_table

__all__ = ["MAX_TABLE_BYTES", "TableFile", "parse_table", "read_table"]
