"""A chunky part for the solver benchmark: a knee's lower block, with two axle bores."""

import cadquery as cq


def build(parameters: dict[str, bool]) -> cq.Workplane | cq.Assembly:
    block = cq.Workplane("XY").box(70, 46, 60, centered=(True, True, False)).edges("|Z").fillet(8)
    slot = cq.Workplane("XZ").center(26, 40).slot2D(44, 16).extrude(30, both=True)
    slot = slot.intersect(cq.Workplane("XY").box(200, 16, 200))
    axles = cq.Workplane("XZ").pushPoints([(-20, 44), (20, 40)]).circle(5).extrude(30, both=True)
    block = block.cut(slot).cut(axles).cut(cq.Workplane("XY").circle(15).extrude(20))
    if not parameters.get("with_tube"):
        return block
    tube = cq.Workplane("XY", origin=(0, 0, 20)).circle(15).circle(13).extrude(-120)
    return cq.Assembly().add(block, name="block").add(tube, name="tube")
