"""The one reader of calibration tables, for the site file, jobs, `table show` and the panel's upload.

A file becomes lines of cells (`grid`), the lines fall into sections under their headings (`layout`), each
section gives points (`columns`, `matrix`), and the points are checked as one rising curve (`curve`).
"""

from config.tables.cells import MAX_TABLE_BYTES
from config.tables.reader import TableFile, parse_table, read_table

__all__ = ["MAX_TABLE_BYTES", "TableFile", "parse_table", "read_table"]
