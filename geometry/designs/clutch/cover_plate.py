"""What the clutch's two covers share: a three-cornered plate with a bearing's pocket."""

import cadquery as cq

from limbwright.geometry.designs.clutch.layout import POST, Layout
from limbwright.geometry.designs.leg.profiles import belt, pin, plate
from limbwright.geometry.finding import faces_on_cylinder, one_solid

LIP = 2.0  # behind the bearing
SCREW = 5
_SCREW_HOLE = 5.3


def cover_plate(layout: Layout, face: float, outward: int) -> cq.Solid:
    """Its inner face lies at y = `face`."""
    _, outer, width = layout.bearing
    thickness = width + LIP
    outline = belt([(centre, POST / 2 + 2) for centre in layout.posts])
    blank = plate(outline, thickness, face + outward * thickness / 2)
    pocket = pin((0, 0), outer, width, face + outward * width / 2)
    return one_solid(blank.cut(pocket, pin((0, 0), outer - 2 * LIP, 3 * thickness, face)))


def drilled(solid: cq.Shape, layout: Layout) -> cq.Solid:
    holes = [pin(centre, _SCREW_HOLE, 10 * layout.span) for centre in layout.posts]
    return one_solid(solid.cut(*holes).clean())


def cover_faces(solid: cq.Solid, layout: Layout) -> dict[str, list[cq.Face]]:
    holes = (faces_on_cylinder(solid, (x, 0, z), "y", _SCREW_HOLE / 2) for x, z in layout.posts)
    return {
        "pocket": faces_on_cylinder(solid, (0, 0, 0), "y", layout.bearing.outer / 2),
        "screw-holes": [face for hole in holes for face in hole],
    }
