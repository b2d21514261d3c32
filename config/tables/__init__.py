"""The one reader of calibration tables, for the site file, jobs, `table show` and the panel's upload.

It works in three steps. It finds the blocks: a file becomes lines of cells (`grid`), which fall into sections
under their headings (`layout`) and give pairs of level and volume (`columns`, `matrix`). It reads the
numbers, judging their marks by those pairs alone (`measures`, `rows`). And it checks the result: one rising
curve (`curve`) of a shape that a tank can have (`physics`), with no row of it left unread.

A record never comes back through here; see `stored`.
"""

from config.tables.cells import MAX_TABLE_BYTES
from config.tables.reader import TableFile, parse_table, read_table

__all__ = ["MAX_TABLE_BYTES", "TableFile", "parse_table", "read_table"]
