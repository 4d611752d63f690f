"""The shapes of a STEP file, in mm, placed and named. Runs in the CAD process."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cadquery as cq
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from limbwright.geometry.naming import is_meaningful
from limbwright.geometry.step_writing import new_document


def read_step(path: Path) -> list[tuple[str, cq.Shape]] | None:
    """Every solid, and every part that has surfaces besides. None if the file is damaged."""
    document, reader = new_document(), STEPCAFControl_Reader()
    Interface_Static.SetIVal_s("read.stepcaf.subshapes.name", 1)
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        return None
    # The reader skips what it cannot parse, and would lose a hole or a body without a word.
    if reader.Reader().StepModel().GlobalCheck(True).HasFailed():
        return None
    reader.Transfer(document)
    roots = TDF_LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    return [found for root in roots for found in _walk(root, TopLoc_Location(), "")]


def _walk(label: Any, place: Any, inherited: str) -> Iterator[tuple[str, cq.Shape]]:
    if XCAFDoc_ShapeTool.IsReference_s(label):
        product = TDF_Label()
        XCAFDoc_ShapeTool.GetReferredShape_s(label, product)
        yield from _walk(product, place * XCAFDoc_ShapeTool.GetLocation_s(label), inherited)
        return
    name = _name(label) or inherited
    children = TDF_LabelSequence()
    if XCAFDoc_ShapeTool.GetComponents_s(label, children):
        for child in children:
            yield from _walk(child, place, name)
        return
    if (stored := XCAFDoc_ShapeTool.GetShape_s(label)).IsNull():
        return
    shape, location = cq.Shape.cast(stored), cq.Location(place)
    solids = shape.Solids()
    own_names = {}
    if len(solids) > 1 and XCAFDoc_ShapeTool.GetSubShapes_s(label, children):
        own_names = {cq.Shape.cast(XCAFDoc_ShapeTool.GetShape_s(c)): _name(c) for c in children}
    for solid in solids:
        yield own_names.get(solid) or name, solid.moved(location)
    if loose := set(shape.Faces()).difference(*(solid.Faces() for solid in solids)):
        yield name, cq.Compound.makeCompound(loose).moved(location)


def _name(label: Any) -> str:
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    name = str(attribute.Get().ToExtString())
    return name if is_meaningful(name) else ""
