"""STEP files in mm, with named parts. Runs in the CAD process."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cadquery as cq
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from limbwright.core.errors import ComputeError
from limbwright.core.files import atomic_path
from limbwright.geometry.measuring import solid_of
from limbwright.geometry.model import Body


def new_document() -> TDocStd_Document:
    """An empty document in mm. The unit settings are global, and a script may have changed them."""
    STEPCAFControl_Writer()  # the settings exist only once a translator has been made
    Interface_Static.SetCVal_s("xstep.cascade.unit", "MM")
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 1e-3)
    return document


def write_part(body: Body, path: Path) -> None:
    document = new_document()
    _add(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()), body)
    _save(document, path)


def write_assembly(bodies: Sequence[Body], path: Path) -> None:
    document = new_document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    root = _named(shapes.NewShape(), path.stem)
    for body in bodies:
        _named(shapes.AddComponent(root, _add(shapes, body), TopLoc_Location()), body.name)
    shapes.UpdateAssemblies()
    _save(document, path)


def _add(shapes: Any, body: Body) -> Any:
    solid = solid_of(body)
    # A solid that carries a placement would be written as an assembly of one nameless part.
    place = cq.Matrix(solid.wrapped.Location().Transformation())
    in_place = solid.located(cq.Location()).transformShape(place)
    return _named(shapes.AddShape(in_place.wrapped, False), body.name)


def _named(label: Any, name: str) -> Any:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
    return label


def _save(document: TDocStd_Document, path: Path) -> None:
    writer, stream = STEPCAFControl_Writer(), io.BytesIO()
    if not writer.Transfer(document) or writer.WriteStream(stream) != IFSelect_RetDone:
        raise ComputeError(f'The CAD kernel could not write "{path.name}" as STEP.')
    with atomic_path(path) as scratch:
        scratch.write_bytes(stream.getvalue())
