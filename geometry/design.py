"""What a design's `build` function returns: parts with named faces, and how they are joined.

In an assembly a face is named "<part>.<face>"; a part alone uses the bare name.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from limbwright.core.arrays import Vector
from limbwright.core.errors import InputError
from limbwright.core.joint_kinds import JointKind
from limbwright.geometry.free_sizes import Sizing

if TYPE_CHECKING:
    import cadquery as cq

    from limbwright.geometry.scans.record import ScanRecord

# Only a structural part is meshed. The others are weighed, drawn and exported.
Role = Literal["structural", "unloaded", "bought"]


class NoRoomError(InputError):
    """The parts are too tall for the wearer. A design with `lower_choice(given)` then gets that."""


@dataclass(frozen=True)
class Rig:
    """How a design is mounted for one of the standard's tests."""

    fixed: str
    loaded: str
    centre: Vector  # the knee centre; in the heel and forefoot tests, where the floor pushes
    leave_out: tuple[str, ...] = ()  # parts that carry no load in this test
    through_limb: bool = False  # `loaded` is a socket's inner wall, on which a limb presses
    platform: bool = False  # `loaded` is a sole, which rolls on the rig's tilted platform
    up: Vector | None = None  # from the ankle to the knee, in a leg whose alignment leans that line
    toe_out: float = 0.0  # in degrees, by which the model's foot is turned out already
    # Of a fully bent knee: from its centre towards the hip, and towards the ankle.
    thigh: Vector | None = None
    shank: Vector | None = None
    thigh_centre: Vector | None = None  # where a polycentric knee has carried the thigh's centre


@dataclass(frozen=True)
class Joint:
    """How two parts act on each other where they touch. Without one they are bonded."""

    bodies: tuple[str, str]
    kind: JointKind
    on: str | None = None  # a named face, to take only that much of the area where they touch
    clearance: float = 0.0  # the gap at rest, along the normal: radial for a pin
    keys: Mapping[str, Any] = field(default_factory=dict, hash=False)  # any other of a [[joint]]


@dataclass(frozen=True)
class Bolt:
    """A preloaded bolt, modelled as a spring between two named faces."""

    name: str
    head: str  # the seat under its head or washer
    nut: str  # the seat under its nut, or the tapped hole
    size: str = "M6"
    property_class: str = "8.8"
    preload: float | None = None  # in N; by default the usual share of its proof load
    torque: float | None = None  # in N·mm, in place of the preload
    scatter: float | None = None  # the highest preload over the lowest
    washer: float | None = None  # its outside diameter


@dataclass(frozen=True)
class Check:
    """A requirement that a design checks in closed form, such as a cam's pressure angle."""

    name: str
    value: float
    limit: float
    passed: bool
    unit: str = ""
    material: str | None = None  # it holds only while the parts that are made of this still are


@dataclass(frozen=True)
class Roller:
    """A hardened steel roller that runs on a named face. A force on that face is the roller's."""

    on: str
    radius: float
    width: float  # that bears on the track
    track_radius: float  # the least convex one that it meets


@dataclass(frozen=True)
class Chart:
    """Curves that describe a design, for the results to plot."""

    name: str
    title: str
    x_label: str
    y_label: str
    curves: Mapping[str, tuple[Sequence[float], Sequence[float]]]
    equal_axes: bool = False


@dataclass(frozen=True)
class HandValue:
    """A closed-form result, to be shown beside the same quantity from the analysis."""

    name: str
    case: str
    quantity: Literal["von_mises", "displacement", "buckling_factor"]
    value: float
    at: Vector | None = None


@dataclass(frozen=True)
class Notes:
    """What a design knows of its own use. All of it is plain data."""

    # By the names in iso10328.tests. With "limb", the principal test is made again on that rig.
    # Load histories take the rig "service", or else the principal one.
    rigs: Mapping[str, Rig] = field(default_factory=dict)
    # Points, forces and moments that a study may give by name, so that they follow the wearer.
    vectors: Mapping[str, Vector] = field(default_factory=dict)
    figures: Mapping[str, float] = field(default_factory=dict)  # each key ends in its unit
    checks: tuple[Check, ...] = ()
    charts: tuple[Chart, ...] = ()
    hand_values: tuple[HandValue, ...] = ()
    warnings: tuple[str, ...] = ()
    scan: ScanRecord | None = None  # of a socket that was made on one
    rollers: tuple[Roller, ...] = ()
    # By body: a material's table, for one that stands in for a bought part.
    materials: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # By body that was turned: where its own x, y and z now point. Its fibres turn with it.
    axes: Mapping[str, tuple[Vector, ...]] = field(default_factory=dict)
    bought_tests: tuple[str, ...] = ()  # that a study cannot make, as of a bought part
    # By body or named face: its elements' size, as a share of the study's.
    mesh_shares: Mapping[str, float] = field(default_factory=dict)
    fitting: Mapping[str, Any] = field(default_factory=dict)  # a leg's fitting sheet, fit for JSON
    # By test: the dotted parameters with which the design is built again, to have that test's rig.
    poses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    sizing: Sizing = field(default_factory=Sizing)  # a design that is sized whole lists `FREE`


@dataclass(frozen=True)
class Part:
    """One solid. Each named face is one of that solid's own faces."""

    solid: cq.Solid
    faces: Mapping[str, Sequence[cq.Face]] = field(default_factory=dict)
    material: str | None = None
    role: Role = "structural"
    notes: Notes = Notes()
    # For its drawing, by diameter or by named face: a thread or a fit, as "M6" or "Ø{} H7".
    callouts: Mapping[Any, str] = field(default_factory=dict)
    specification: str = ""  # what to order, if it is bought
    corner_radius: float | None = None  # as made, of the inner corners that are drawn sharp


@dataclass(frozen=True)
class Assembly:
    """Parts in their places. Joined faces coincide; a running clearance belongs to the joint."""

    parts: Mapping[str, Part]
    joints: tuple[Joint, ...] = ()
    bolts: tuple[Bolt, ...] = ()
    notes: Notes = Notes()
    # Names of the whole, each for some named faces of its parts.
    faces: Mapping[str, Sequence[str]] = field(default_factory=dict)
