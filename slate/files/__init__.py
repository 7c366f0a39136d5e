"""A file to a trial, and results to a file.

A format's reader hands over cells and what the file declares about them, as a `Source`.
What the cells mean is decided in `slate.inputs`.
"""

from slate.files.table_reading import read_table, select_columns

__all__ = ["read_table", "select_columns"]
