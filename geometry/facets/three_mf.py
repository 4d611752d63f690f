"""3MF files: the triangles of their build, and a writer for one object."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import quoteattr

import numpy as np

from limbwright.core.arrays import Floats, Integers
from limbwright.core.files import MAX_FILE_BYTES, atomic_path

_MM = {"micron": 1e-3, "millimeter": 1, "centimeter": 10, "inch": 25.4, "foot": 304.8, "meter": 1e3}
_SCHEMAS = "http://schemas.openxmlformats.org/package/2006"
_MICROSOFT = "http://schemas.microsoft.com/3dmanufacturing"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_PACKAGE = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/content-types">'
    '<Default Extension="rels" '
    'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    '<Default Extension="model" '
    'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
    "_rels/.rels": f'<Relationships xmlns="{_SCHEMAS}/relationships">'
    f'<Relationship Target="/3D/3dmodel.model" Id="rel0" Type="{_MICROSOFT}/2013/01/3dmodel"/>'
    "</Relationships>",
}
_FACE_SET = "limbwright-face-1-"  # the identifier of a triangle set that is a face, in format 1
_MOST_OBJECTS, _MOST_LEVELS = 10_000, 32


class Triangles(NamedTuple):
    name: str
    points: Floats
    triangles: Integers
    face: Integers | None = None  # of each triangle, if the file says


def write_3mf(path: Path, part: Triangles) -> None:
    triangles, sets = part.triangles, ""
    if part.face is not None:
        triangles, ends = triangles[np.argsort(part.face)], np.cumsum(np.bincount(part.face))
        sets = "".join(
            f'<t:triangleset name="face {n}" identifier="{_FACE_SET}{n}">'
            f'<t:refrange startindex="{start}" endindex="{end - 1}"/></t:triangleset>'
            for n, (start, end) in enumerate(zip([0, *ends], ends, strict=False), 1)
        )
        sets = f"<t:trianglesets>{sets}</t:trianglesets>"
    vertices = "".join(f'<vertex x="{x:.6f}" y="{y:.6f}" z="{z:.6f}"/>' for x, y, z in part.points)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triangles)
    model = (
        f'<model unit="millimeter" xml:lang="en-US" xmlns="{_MICROSOFT}/core/2015/02" '
        f'xmlns:t="{_MICROSOFT}/trianglesets/2021/07">'
        '<metadata name="Application">Limbwright</metadata>'
        f'<resources><object id="1" type="model" name={quoteattr(part.name)}><mesh>'
        f"<vertices>{vertices}</vertices><triangles>{faces}</triangles>{sets}"
        '</mesh></object></resources><build><item objectid="1"/></build></model>'
    )
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as file:
        for member, text in (_PACKAGE | {"3D/3dmodel.model": model}).items():
            file.writestr(zipfile.ZipInfo(member), _XML + text, zipfile.ZIP_DEFLATED)


def read_3mf(path: Path) -> list[Triangles]:
    """Each mesh of the build, in its place and in mm. Raises ValueError with the damage."""
    try:
        with zipfile.ZipFile(path) as archive:
            return list(_Package(archive).build())
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ElementTree.ParseError):
        raise ValueError("it is no whole archive of XML files") from None
    except (LookupError, StopIteration, TypeError):
        raise ValueError("it lacks a part that it refers to") from None


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        if sum(each.file_size for each in archive.infolist()) > MAX_FILE_BYTES:
            raise ValueError(f"it holds over {MAX_FILE_BYTES >> 20} MiB")
        self._archive, self._count = archive, 0
        self._parts: dict[str, ElementTree.Element] = {}

    def build(self) -> Iterator[Triangles]:
        links = self._part("_rels/.rels")
        root = [r.attrib["Target"] for r in links if r.attrib["Type"].endswith("/3dmodel")][0]  # noqa: RUF015
        model = self._part(root)
        scale = np.diag([*[_MM[model.get("unit", "millimeter")]] * 3, 1.0])
        for item in model.iterfind("{*}build/{*}item"):
            yield from self._placed(item, root, scale, "", 0)

    def _part(self, name: str) -> ElementTree.Element:
        if name not in self._parts:
            members = {each.casefold(): each for each in self._archive.namelist()}
            member = members[posixpath.normpath(name).lstrip("/").casefold()]
            self._parts[name] = ElementTree.fromstring(self._archive.read(member))
        return self._parts[name]

    def _placed(
        self, link: ElementTree.Element, part: str, place: Floats, name: str, level: int
    ) -> Iterator[Triangles]:
        self._count += 1
        if level > _MOST_LEVELS or self._count > _MOST_OBJECTS:
            raise ValueError("it has too many objects, or one that contains itself")
        part = next((text for key, text in link.items() if key.endswith("}path")), part)
        if text := link.get("transform"):
            place = np.c_[np.array(text.split(), float).reshape(4, 3), [0, 0, 0, 1]] @ place
        objects = self._part(part).iterfind("{*}resources/{*}object")
        found = {each.get("id"): each for each in objects}[link.get("objectid")]
        name = found.get("name") or name
        for component in found.iterfind("{*}components/{*}component"):
            yield from self._placed(component, part, place, name, level + 1)
        if found.get("type", "model") == "model":
            yield from (_mesh(mesh, place, name) for mesh in found.iterfind("{*}mesh"))


def _mesh(mesh: ElementTree.Element, place: Floats, name: str) -> Triangles:
    vertices, cells = mesh.iterfind("{*}vertices/*"), mesh.iterfind("{*}triangles/*")
    points = np.array([[float(v.attrib[k]) for k in "xyz"] for v in vertices]).reshape(-1, 3)
    triangles = np.array([[int(t.attrib[k]) for k in ("v1", "v2", "v3")] for t in cells], np.int64)
    face = np.full(len(triangles), -1)
    for number, group in enumerate(mesh.iterfind("{*}trianglesets/*")):
        if group.get("identifier", "").startswith(_FACE_SET):
            for run in group.iterfind("{*}refrange"):
                face[int(run.attrib["startindex"]) : int(run.attrib["endindex"]) + 1] = number
    way = -1 if np.linalg.det(place) < 0 else 1  # a mirror image is wound the other way
    points, triangles = points @ place[:3, :3] + place[3, :3], triangles.reshape(-1, 3)[:, ::way]
    return Triangles(name, points, triangles, face if (face >= 0).all() else None)
