"""The clutch's stepped shaft, which runs in two ball bearings."""

from limbwright.core.person import Person
from limbwright.geometry.design import Part
from limbwright.geometry.designs.clutch import free
from limbwright.geometry.designs.clutch.layout import (
    ALLOY,
    FILLET,
    RUNNING_GAP,
    Dimensions,
    Layout,
    lay_out,
)
from limbwright.geometry.designs.clutch.notes import clutch_notes
from limbwright.geometry.designs.patches import turned_about_y
from limbwright.geometry.designs.sized import alone
from limbwright.geometry.finding import faces_at, faces_on_plane

FREE = free.WHEEL


class Parameters(Dimensions):
    """Those of the whole device, from which this part is sized."""


def build(parameters: Parameters, person: Person) -> Part:
    layout = lay_out(parameters, person)
    return alone(shaft(layout), clutch_notes(layout))


def shaft(layout: Layout) -> Part:
    journal, seat, arbor = layout.bearing.bore / 2, layout.seat / 2, layout.arbor / 2
    start, end = -layout.bearing.width, layout.span + layout.bearing.width
    section = [
        (0, start),
        (journal, start),
        (journal, 0, FILLET),
        (seat, 0),
        (seat, RUNNING_GAP),
        (seat, layout.wheel_face),
        (seat, layout.floor, FILLET),
        (arbor, layout.floor),
        (arbor, layout.span),
        (journal, layout.span, FILLET),
        (journal, end),
        (0, end),
    ]
    solid = turned_about_y(section)
    names = ("brake-journal", "wheel-seat", "pulley-seat", "plain-journal")
    radii = (journal, seat, seat, journal)
    faces = {
        name: faces_at(solid, (radius, y, 0))
        for name, radius, (y, _) in zip(names, radii, layout.shaft_loads(), strict=True)
    }
    faces["end"] = faces_on_plane(solid, "y", end)
    faces["fillets"] = [face for face in solid.Faces() if face.geomType() == "TORUS"]
    return Part(solid, faces, ALLOY, callouts={layout.bearing.bore: "Ø{} k6"})


def ball_bearing(layout: Layout, shoulder: float, outward: int) -> Part:
    """Drawn as one ring, with a chamfer that clears the shaft's fillet."""
    bore, outer, width = layout.bearing
    section = [
        (bore / 2 + FILLET, shoulder),
        (outer / 2, shoulder),
        (outer / 2, shoulder + outward * width),
        (bore / 2, shoulder + outward * width),
        (bore / 2, shoulder + outward * FILLET),
    ]
    order = f"ball bearing {bore:g} × {outer:g} × {width:g}"
    return Part(turned_about_y(section), material="aisi-4340", role="bought", specification=order)
