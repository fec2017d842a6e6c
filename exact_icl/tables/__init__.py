"""Reading the tables that people export and type, and writing them back with added columns.

Nothing here knows of the model.
"""

from ._limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, TableError
from ._read import read_table
from ._table import Table
from ._write import write_table

__all__ = [
    "MAX_BYTES",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "Table",
    "TableError",
    "read_table",
    "write_table",
]
