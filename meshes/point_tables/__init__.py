"""Tables with a row per point: CSV, TSV, blank-separated text and workbooks."""

from meshes.point_tables.labels import COORDINATES
from meshes.point_tables.reading import PointTable, is_point_table, read_point_table

__all__ = ["COORDINATES", "PointTable", "is_point_table", "read_point_table"]
