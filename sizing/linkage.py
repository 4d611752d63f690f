"""The four-bar knee as a rigid mechanism: its motion, its instant centre and its link forces.

Points and forces are (forward, up) pairs in the plane of walking. The lower block stands still.
"""

import cmath
import itertools
import math
from dataclasses import dataclass

from limbwright.core.errors import InputError

Pair = tuple[float, float]
_STEP = 1.0  # degrees between the poses at which the links are tried


@dataclass(frozen=True)
class Motion:
    """A rigid motion: a turn about the origin, from forward towards up, and then a shift."""

    angle: float = 0.0  # degrees
    shift: Pair = (0.0, 0.0)

    def apply(self, point: Pair) -> Pair:
        return _pair(complex(*point) * _turn(self.angle) + complex(*self.shift))

    @staticmethod
    def between(start: tuple[Pair, Pair], end: tuple[Pair, Pair]) -> "Motion":
        """Takes the first point of `start` to that of `end`, and aims at the second."""
        before, after = (complex(*tip) - complex(*foot) for foot, tip in (start, end))
        angle = math.degrees(cmath.phase(after / before))
        return Motion(angle, _pair(complex(*end[0]) - complex(*start[0]) * _turn(angle)))


@dataclass(frozen=True)
class LinkForces:
    """Forces in N on the upper block, of a knee whose stop lies between it and the rear link."""

    front: Pair  # from the front links together
    rear: Pair  # from the rear link, through its upper axle
    stop: Pair


@dataclass(frozen=True)
class FourBar:
    """The four pivots, in mm.

    >>> FourBar((10, 0), (-10, 0), (-20, -50), (20, -50)).instant_centre
    (0.0, 50.0)
    """

    upper_front: Pair
    upper_rear: Pair
    lower_rear: Pair
    lower_front: Pair

    def __post_init__(self) -> None:
        pivots = (self.upper_front, self.upper_rear, self.lower_rear, self.lower_front)
        if len({tuple(pivot) for pivot in pivots}) < 4:
            raise InputError(f"pivots = {pivots}: two of them coincide. Move them apart.")

    @property
    def front_length(self) -> float:
        return math.dist(self.upper_front, self.lower_front)

    @property
    def rear_length(self) -> float:
        return math.dist(self.upper_rear, self.lower_rear)

    @property
    def instant_centre(self) -> Pair:
        """Where the lines of the links cross: the point about which the knee turns just now."""
        front, rear = self._links
        if abs(_cross(front, rear)) < 1e-9 * abs(front * rear):
            raise InputError(
                f"upper_front = {self.upper_front}: the links are parallel, so the knee slides "
                "and has no instant centre. Move a pivot, so that they converge upwards."
            )
        base = complex(*self.lower_rear) - complex(*self.lower_front)
        return _pair(complex(*self.lower_front) + front * _cross(base, rear) / _cross(front, rear))

    def flexed(self, flexion: float) -> "FourBar":
        """The pivots once the thigh has turned backwards by `flexion` degrees."""
        pose = self._assemble(flexion)
        if pose is None or self.reach(flexion) != flexion:
            raise InputError(
                f"flexion = {flexion:g}: the links lock after {self.reach(flexion):g} degrees. "
                "Bend the knee less, or bring the upper pivots closer together."
            )
        return pose

    def reach(self, flexion: float) -> float:
        """`flexion`, or else the last whole degree before the links lock on the way to it."""
        steps = math.ceil(abs(flexion) / _STEP)
        angles = [math.copysign(step * _STEP, flexion) for step in range(steps)] + [flexion]
        for last, angle in itertools.pairwise(angles):
            if self._assemble(angle) is None:
                return last
        return flexion

    def motions(self, flexion: float) -> dict[str, Motion]:
        """How "upper", "front" and "rear" move: the upper block and the links."""
        pose = self.flexed(flexion)
        ends = {
            "upper": ("upper_front", "upper_rear"),
            "front": ("lower_front", "upper_front"),
            "rear": ("lower_rear", "upper_rear"),
        }
        return {
            member: Motion.between(
                (getattr(self, first), getattr(self, second)),
                (getattr(pose, first), getattr(pose, second)),
            )
            for member, (first, second) in ends.items()
        }

    def stability_margin(self, through: Pair, direction: Pair) -> float:
        """How far a load line passes ahead of the instant centre, square to the line, in mm.

        While it is positive, the load straightens the knee against its stop.
        """
        along = complex(*direction) * math.copysign(1, direction[1])
        return _cross(complex(*through) - complex(*self.instant_centre), along) / abs(along)

    def link_forces(self, through: Pair, force: Pair, stop: Pair) -> LinkForces:
        """Under a `force` from the floor, with a frictionless stop at `stop` on the rear link.

        The stop's face is parallel to that link. A stop that pulls means that the knee folds.
        """
        front, rear = self._links
        normal = -1j * rear / abs(rear)
        load = -complex(*force)  # as the thigh presses on the upper block

        def about(pivot: Pair, point: Pair, push: complex) -> float:
            return _cross(complex(*point) - complex(*pivot), push)

        # Against the stop, the upper block and the rear link are one body, hinged at lower_rear.
        hinge = self.lower_rear
        from_front = -front * about(hinge, through, load) / about(hinge, self.upper_front, front)
        pin = self.upper_rear
        unbalanced = about(pin, through, load) + about(pin, self.upper_front, from_front)
        from_stop = -normal * unbalanced / about(pin, stop, normal)
        from_rear = -load - from_front - from_stop
        return LinkForces(_pair(from_front), _pair(from_rear), _pair(from_stop))

    @property
    def _links(self) -> tuple[complex, complex]:
        return (
            complex(*self.upper_front) - complex(*self.lower_front),
            complex(*self.upper_rear) - complex(*self.lower_rear),
        )

    def _assemble(self, flexion: float) -> "FourBar | None":
        """With the upper block's angle known, its front pivot lies where two circles cross."""
        coupler = (complex(*self.upper_rear) - complex(*self.upper_front)) * _turn(flexion)
        span = complex(*self.lower_rear) - coupler - complex(*self.lower_front)
        front, rear = self.front_length, self.rear_length
        if not abs(front - rear) < abs(span) < front + rear:
            return None
        corner = math.acos((front**2 + abs(span) ** 2 - rear**2) / (2 * front * abs(span)))
        branch = math.copysign(1, _cross(*self._links))
        pivot = complex(*self.lower_front) + cmath.rect(front, cmath.phase(span) + branch * corner)
        return FourBar(_pair(pivot), _pair(pivot + coupler), self.lower_rear, self.lower_front)


def _cross(first: complex, second: complex) -> float:
    return (first.conjugate() * second).imag


def _turn(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))


def _pair(point: complex) -> Pair:
    return (point.real, point.imag)
