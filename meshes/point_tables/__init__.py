"""Tables with a row per point: CSV, TSV, blank-separated text and workbooks."""

from meshes.point_tables.labels import COORDINATES
from meshes.point_tables.layout import NoHeaderError
from meshes.point_tables.reading import SUFFIXES, PointTable, read_point_table

__all__ = ["COORDINATES", "SUFFIXES", "NoHeaderError", "PointTable", "read_point_table"]
