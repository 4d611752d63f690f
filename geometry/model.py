"""A built or imported model as plain data, which needs no CAD kernel to be held or sent."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from limbwright.core.arrays import Vector
from limbwright.geometry.design import Bolt, Joint, Notes, Role

if TYPE_CHECKING:
    from limbwright.geometry.facets.skin import Facets


@dataclass(frozen=True)
class Face:
    number: int  # from 1, through the whole model: the number that `inspect` shows
    body: str
    kind: str  # "plane", "cylinder", "cone", "sphere", "torus" or "freeform"
    area: float
    point: Vector  # on the face, well away from its edges
    normal: Vector  # outward, at `point`
    centre: Vector  # of area, which may lie off the face
    bounds: tuple[Vector, Vector]


@dataclass(frozen=True)
class Body:
    name: str
    brep: bytes = field(repr=False)  # in mm; of a faceted body, only a digest
    volume: float
    area: float
    bounds: tuple[Vector, Vector]
    material: str | None = None
    role: Role = "structural"
    callouts: tuple[tuple[Vector, str], ...] = ()  # a point on a round face, and its text
    specification: str = ""
    corner_radius: float | None = None
    facets: "Facets | None" = field(default=None, repr=False, compare=False)  # in place of a solid

    @property
    def shape(self) -> bytes:
        """Equal for two bodies of just the same shape, in the same place."""
        if not (skin := self.facets):
            return self.brep
        arrays = skin.points, skin.triangles, skin.face, skin.is_sharp
        return b"".join(array.tobytes() for array in arrays)


@dataclass(frozen=True)
class Model:
    bodies: tuple[Body, ...]
    faces: tuple[Face, ...] = field(repr=False)
    named_faces: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    joints: tuple[Joint, ...] = ()
    bolts: tuple[Bolt, ...] = ()
    notes: Notes = field(default_factory=Notes)
    parameters: Mapping[str, Any] = field(default_factory=dict)  # resolved, fit for JSON
    recipe: str | None = field(default=None, repr=False, compare=False)  # a digest of its inputs
    # Where a body's shape was replaced: the model before, and the old face that each face lies on.
    original: "Model | None" = field(default=None, repr=False, compare=False)
    origins: Mapping[int, int] = field(default_factory=dict, repr=False, compare=False)

    @property
    def shape_digest(self) -> str:
        """The same for two models of the same solids in the same place."""
        faces = [
            (face.body, f"{face.area:.6g}", *(round(x, 4) + 0.0 for x in face.centre))
            for face in self.faces
        ]
        return hashlib.sha256(repr(faces).encode()).hexdigest()[:12]
