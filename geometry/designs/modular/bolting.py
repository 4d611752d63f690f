"""The four bolts through a row of four-hole ends. Their holes and seats are found on the solids."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import cadquery as cq
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface

from limbwright.core.arrays import as_vector
from limbwright.core.errors import InputError
from limbwright.core.joint_kinds import NUT_FACTOR
from limbwright.geometry.design import Bolt, Joint, Part
from limbwright.geometry.designs.leg.hardware import LOW_HEAD, low_head_screw
from limbwright.geometry.designs.modular.chain import Link
from limbwright.geometry.designs.modular.component import End
from limbwright.geometry.designs.modular.four_holes import CENTRES, SPACING, TAPPED
from limbwright.geometry.designs.patches import with_discs
from limbwright.geometry.face_point import inner_point
from limbwright.geometry.finding import faces_at, faces_on_plane, moved
from limbwright.sizing.bolts import thread

TORQUE = 10_000.0  # N·mm
_FRICTION = 0.2  # between dry plates
_CLASS = "10.9"
_HOLES = (4.8, 7.5)  # from the tap drill to a loose fit
_NEAR = 0.05


@dataclass(frozen=True)
class BoltGroup:
    head: Link
    joints: list[Joint]
    bolts: list[Bolt]
    screws: dict[str, Part]  # in the frame of `head`
    text: str


@dataclass(frozen=True)
class _Hole:
    faces: list[cq.Face]
    diameter: float
    far: float  # the height of its other end

    @property
    def is_tapped(self) -> bool:
        return self.diameter < TAPPED + _NEAR


def torque_for(bolt: Bolt) -> float:
    return NUT_FACTOR * thread(bolt.size).diameter * (bolt.preload or 0.0)


def split(run: Sequence[Link]) -> Iterator[list[Link]]:
    """The rows that share their bolts. A plate whose plain holes go right through ends none."""
    row = [run[0]]
    for link in run[1:]:
        row.append(link)
        hole = _hole(link, link.upper, *CENTRES[0])
        if link is run[-1] or hole.is_tapped or abs(hole.far - link.lower.at[2]) > _NEAR:
            yield row
            row = [link]


def bolt_group(row: Sequence[Link], parts: dict[str, Mapping[str, Part]]) -> BoltGroup:
    """Names the seats and the tapped holes in `parts`, which holds each link's in its own frame."""
    ends = [(row[0], row[0].lower), (row[-1], row[-1].upper)]
    tapped = [_hole(link, end, *CENTRES[0]).is_tapped for link, end in ends]
    if tapped[0] == tapped[1]:
        raise InputError(
            f'model.parameters.stack: the four holes of "{row[0].name}" and of "{row[-1].name}" '
            f"are both {'tapped' if tapped[0] else 'plain'}. One needs tapped holes, drawn Ø5 to "
            "Ø6, and the other plain ones of Ø6.1 to Ø7.5."
        )
    (head, head_end), (nut, nut_end) = ends[::-1] if tapped[0] else ends
    stem = head.name + "-upper" * (tapped[0] and head.lower.kind == "four-hole")
    seated, threaded = parts[head.name][head_end.body], parts[nut.name][nut_end.body]
    bolts, screws = [], {}
    for number, (x, y) in enumerate(CENTRES, 1):
        seat = np.array([x, y, _hole(head, head_end, x, y).far])
        across = nut.rotation.T @ (head.place(seat) - nut.shift)
        hole = _hole(nut, nut_end, across[0], across[1])
        seat_name, hole_name = (f"{stem}-{each}-{number}" for each in ("seat", "hole"))
        seated = _with_seat(seated, seat_name, seat, head.name)
        threaded = replace(threaded, faces={**threaded.faces, hole_name: hole.faces})
        faces = f"{head.body(head_end.body)}.{seat_name}", f"{nut.body(nut_end.body)}.{hole_name}"
        bolts.append(Bolt(f"{stem}-bolt-{number}", *faces, "M6", _CLASS, torque=TORQUE))
        pointing = 0 if seat[2] > head_end.at[2] else 180
        screw = low_head_screw(abs(hole.far - across[2]))
        place = cq.Location(tuple(seat), (1, 0, 0), pointing)
        screws[f"{stem}-screw-{number}"] = moved(screw, place)
    parts[head.name] = {**parts[head.name], head_end.body: seated}
    parts[nut.name] = {**parts[nut.name], nut_end.body: threaded}
    return BoltGroup(
        head, _joints(row), bolts, screws, f"4 M6 screws, class {_CLASS}, into {nut.name}"
    )


def _joints(row: Sequence[Link]) -> list[Joint]:
    """A spacer between two frictionless faces would float, so it is bonded on one side.

    Every face of a row carries the same clamping force and shear. The narrower of the two outer
    ones opens first, so that is the one left free to open, and checked against slip.
    """

    def width(link: Link, end: End) -> float:
        flat = faces_on_plane(link.component.assembly.parts[end.body].solid, "z", end.at[2])
        return float(cq.Compound.makeCompound(flat).BoundingBox().DiagonalLength)

    pairs = [
        ((above, above.lower), (below, below.upper)) for above, below in itertools.pairwise(row)
    ]
    free = min(pairs[-1], pairs[0], key=lambda pair: min(width(*side) for side in pair))
    joints = []
    for pair in pairs:
        first, second = (link.body(end.body) for link, end in pair)
        flange = Joint((first, second), "flange", keys={"friction": _FRICTION})
        joints.append(flange if pair is free else Joint((first, second), "bonded"))
    return joints


def _hole(link: Link, end: End, x: float, y: float) -> _Hole:
    """The one that opens on the end's face, or under a chamfer there."""
    found = []
    for face in link.component.assembly.parts[end.body].solid.Faces():
        if face.geomType() == "CYLINDER":
            cylinder, box = BRepAdaptor_Surface(face.wrapped).Cylinder(), face.BoundingBox()
            centre, diameter = cylinder.Location(), 2 * cylinder.Radius()
            near, far = sorted((box.zmin, box.zmax), key=lambda z: abs(z - end.at[2]))
            is_here = np.hypot(centre.X() - x, centre.Y() - y) < _NEAR
            if is_here and _HOLES[0] <= diameter <= _HOLES[1] and abs(near - end.at[2]) < 1.5:
                found.append((face, diameter, round(far, 4)))
    if not found:
        raise InputError(
            f'model.parameters.stack: "{link.name}" has no hole for M6 at ({x:.0f}, {y:.0f}) mm. '
            f"A four-hole end has four, on a {SPACING:g} mm square about the z axis."
        )
    return _Hole([face for face, _, _ in found], *found[0][1:])


def _with_seat(part: Part, name: str, centre: np.ndarray, owner: str) -> Part:
    """The flat face under a head, cut out of any larger one."""

    def seat_on(solid: cq.Solid) -> list[cq.Face]:
        flat = faces_on_plane(solid, "z", centre[2])
        return faces_at(cq.Compound.makeCompound(flat), tuple(centre)) if flat else []

    seat = seat_on(part.solid)
    if not seat or seat[0].distance(cq.Vertex.makeVertex(*centre)) > _HOLES[1] / 2 + _NEAR:
        raise InputError(
            f'model.parameters.stack: "{owner}" has no flat seat for a head at the end of its '
            f"plain holes. Draw one of Ø{LOW_HEAD:g}, without a countersink."
        )
    if seat[0].BoundingBox().DiagonalLength > 2.5 * LOW_HEAD:
        solid, _ = with_discs(part.solid, {name: (as_vector(centre), (0, 0, 1))}, LOW_HEAD)
        kept = {
            label: faces_at(solid, *(inner_point(face)[0] for face in faces))
            for label, faces in part.faces.items()
        }
        part, seat = replace(part, solid=solid, faces=kept), seat_on(solid)
    return replace(part, faces={**part.faces, name: seat})
