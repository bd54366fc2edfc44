"""Tagged meshes as XDMF, with their numbers in an HDF5 file beside it."""

import io
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from problems.arrays import Array


def write_xdmf(
    path: Path, points: Array, cell_type: str, cells: Array, fields: Mapping[str, Array]
) -> None:
    """Write one block of cells, with a value of each field in each cell.

    The HDF5 file is built in memory: that library crashes the process when a write to disk fails.
    """
    import h5py
    from meshio.xdmf.common import meshio_to_xdmf_type

    root = Element("Xdmf", Version="3.0")
    grid = SubElement(SubElement(root, "Domain"), "Grid", Name="Grid")
    topology = {
        "TopologyType": meshio_to_xdmf_type[cell_type][0],
        "NumberOfElements": str(len(cells)),
        "NodesPerElement": str(cells.shape[1]),
    }
    parts = [
        (SubElement(grid, "Geometry", GeometryType="XYZ"[: points.shape[1]]), points),
        (SubElement(grid, "Topology", topology), cells),
    ]
    for name, values in fields.items():
        field = SubElement(grid, "Attribute", Name=name, AttributeType="Scalar", Center="Cell")
        parts.append((field, values))

    heavy, image = path.with_suffix(".h5"), io.BytesIO()
    with h5py.File(image, "w") as file:
        for number, (parent, values) in enumerate(parts):
            file.create_dataset(f"data{number}", data=values, compression="gzip")
            item = SubElement(
                parent,
                "DataItem",
                DataType="Float" if values.dtype.kind == "f" else "Int",
                Dimensions=" ".join(map(str, values.shape)),
                Format="HDF",
                Precision=str(values.itemsize),
            )
            item.text = f"{heavy.name}:/data{number}"
    heavy.write_bytes(image.getbuffer())
    ElementTree(root).write(path, encoding="utf-8")


def is_tagged_mesh(path: Path) -> bool:
    """Return whether an XDMF or HDF5 file holds a tagged mesh as we write it, and nothing else."""
    import h5py

    heavy = path.with_suffix(".h5")
    try:
        with h5py.File(heavy, "r") as file:
            _, _, tags, *groups = (file[f"data{number}"][()] for number in range(len(file)))
        text = "" if path == heavy else path.read_text(encoding="utf-8")
    except (OSError, KeyError, TypeError, ValueError):
        return False
    marks = [tags == tag for tag in np.unique(tags)]
    return (
        (path == heavy or ('Name="tag"' in text and f">{heavy.name}:/data2<" in text))
        and len(groups) == len(marks)
        and all(map(np.array_equal, groups, marks))
    )
