"""VTK's XML files with appended data: raw, or in a large file deflated.

meshio encodes every array as text and reads a file whole, which takes seconds for each case of a
leg. Here one array is read without the others.
"""

import json
import math
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from limbwright.core.errors import InputError
from limbwright.core.files import atomic_path

FORMAT = 2  # the newest. A raw file is still of format 1

Arrays = Mapping[str, NDArray[Any]]

_TYPES = {"Float32": "<f4", "Float64": "<f8", "Int32": "<i4", "UInt8": "|u1"}
_TYPE_NAMES = {code: name for name, code in _TYPES.items()}
_DATA_MARK = b'<AppendedData encoding="raw">\n_'
_MAX_HEADER_BYTES = 1 << 18
_ZLIB = "vtkZLibDataCompressor"


def write_vtk(
    path: Path,
    kind: str,
    counts: Mapping[str, int],
    sections: Mapping[str, Arrays],
    notes: Mapping[str, Any],
    is_deflated: bool = False,
) -> None:
    """Write a data set of one piece. `sections` are VTK's: "Points", "PointData", "FieldData"..."""
    stamp: dict[str, np.ndarray] = {
        "limbwright_format": np.array([2 if is_deflated else 1], dtype=np.int32),
        "limbwright_notes_json": np.frombuffer(json.dumps(notes).encode(), dtype=np.uint8),
    }
    root = ElementTree.Element(
        "VTKFile", type=kind, version="1.0", byte_order="LittleEndian", header_type="UInt64"
    )
    if is_deflated:
        root.set("compressor", _ZLIB)
    data_set = ElementTree.SubElement(root, kind)
    piece = ElementTree.Element("Piece", {key: str(count) for key, count in counts.items()})
    blocks, offset = [], 0
    for title, arrays in {**sections, "FieldData": {**sections["FieldData"], **stamp}}.items():
        section = ElementTree.SubElement(data_set if title == "FieldData" else piece, title)
        for name, array in arrays.items():
            ElementTree.SubElement(section, "DataArray", _describe(name, array, offset))
            blocks.append(_block(array.tobytes(), is_deflated))
            offset += len(blocks[-1])
    data_set.append(piece)
    ElementTree.indent(root)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.write(b'<?xml version="1.0"?>\n')
        file.write(ElementTree.tostring(root).removesuffix(b"</VTKFile>") + _DATA_MARK)
        file.writelines(blocks)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def _block(content: bytes, is_deflated: bool) -> bytes:
    """With VTK's header: its length; or the count of pieces, two plain lengths and the packed."""
    packed = zlib.compress(content, 1) if is_deflated else content
    sizes = [1, len(content), len(content), len(packed)] if is_deflated else [len(content)]
    return np.array(sizes, "<u8").tobytes() + packed


def _describe(name: str, array: NDArray[Any], offset: int) -> dict[str, str]:
    components = {"NumberOfComponents": str(array.shape[1])} if array.ndim == 2 else {}
    return {
        "type": _TYPE_NAMES[array.dtype.str],
        "Name": name,
        "NumberOfTuples": str(len(array)),
        **components,
        "format": "appended",
        "offset": str(offset),
        "crc32": str(zlib.crc32(np.ascontiguousarray(array).data)),
    }


class VtkFile:
    """A file from `write_vtk`. `file[name]` reads one array from the disk."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as file:
                header, mark, _ = file.read(_MAX_HEADER_BYTES).partition(_DATA_MARK)
            root = ElementTree.fromstring(header + b"</VTKFile>")
        except OSError as error:
            raise self._refusal(str(error.strerror)) from None
        except (ElementTree.ParseError, LookupError, ValueError):
            raise self._refusal("it is not a result file of Limbwright's") from None
        self._start = len(header) + len(mark)
        self._is_deflated = root.get("compressor") == _ZLIB
        self._arrays = {array.get("Name"): array.attrib for array in root.iter("DataArray")}
        if (version := int(self["limbwright_format"][0])) > FORMAT:
            raise InputError(f'"{path}" has format {version}. Upgrade Limbwright to read it.')
        try:
            self.notes: dict[str, Any] = json.loads(self["limbwright_notes_json"].tobytes())
        except ValueError:
            raise self._refusal("it is damaged") from None

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self:
            raise self._refusal(f"it holds no {name}")
        array = self._arrays[name]
        try:
            counts = ("NumberOfTuples", "NumberOfComponents")
            shape, kind = [int(array[key]) for key in counts if key in array], _TYPES[array["type"]]
            length = math.prod(shape) * np.dtype(kind).itemsize
            with self.path.open("rb") as file:
                file.seek(self._start + int(array["offset"]))
                sizes = np.fromfile(file, "<u8", 4 if self._is_deflated else 1).tolist()
                if sizes[:3] != ([1, length, length] if self._is_deflated else [length]):
                    raise ValueError(name)
                content = file.read(min(sizes[-1], 2 * length + 64))
            if self._is_deflated:
                content = zlib.decompressobj().decompress(content, length + 1)
            values = np.frombuffer(bytearray(content), kind).reshape(shape)
            # The first release wrote no checksum.
            if "crc32" in array and int(array["crc32"]) != zlib.crc32(values.data):
                raise ValueError(name)
        except (KeyError, ValueError, OverflowError, OSError, zlib.error):
            raise self._refusal("it is cut short or damaged") from None
        return values

    def _refusal(self, reason: str) -> InputError:
        return InputError(f'"{self.path}": {reason}. Run the study again.')
