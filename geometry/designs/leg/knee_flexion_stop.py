"""The flexion stop: the roof of the upper block's slot comes down on the rear link's back.

These two turn fast against each other, which keeps the stop's moment low. On the front links it
would be half as much again, and the two blocks pass too near the instant centre for a good lever.
"""

import cmath
import math
from dataclasses import dataclass

from limbwright.geometry.designs.leg.knee_layout import STOP_HEIGHT, STOP_PROUD, Layout
from limbwright.sizing.linkage import Pair

MOST_FLEXION = 130.0
_BEHIND = 20.1  # the link stays this far behind the stub's axis, clear of what is screwed onto it
_LIP = 1.5  # from the roof's edge up to the shoulder
_LEAST_FOLD = 135.0  # degrees; a flatter roof would draw the block out to the rear
_ABOVE_AXLE = 10.0  # from the pad to the link's lower axle, at least


@dataclass(frozen=True)
class FlexionStop:
    flexion: float | None  # at which it closes; None if the links lock before it can
    fold: float  # how far the block has then turned against the link, in degrees
    roof_length: float  # from the upper rear axle to the roof's edge, along the roof
    layout: Layout

    @classmethod
    def of(cls, layout: Layout, shoulder: float) -> "FlexionStop":
        linkage, axle, offset = layout.linkage, complex(*layout.upper_rear), _offset(layout)
        hanging = cmath.phase(complex(*layout.lower_rear) - axle) % math.tau
        corner = complex(-_BEHIND, shoulder) - axle
        most = math.degrees(hanging - cmath.phase(corner) - math.asin(offset / abs(corner)))

        def folded(flexion: float) -> float:
            return flexion - linkage.motions(flexion)["rear"].angle

        least, furthest = min(_LEAST_FOLD, most - 5), linkage.reach(MOST_FLEXION)
        flexion = min(layout.flexion_stop, furthest)
        while folded(flexion) < least and flexion < furthest:
            flexion = math.floor(flexion) + 1.0
        while folded(flexion) > most:
            flexion = math.ceil(flexion) - 1.0
        fold = max(folded(flexion), least)
        along = cmath.rect(1, hanging - math.radians(fold))
        length = (shoulder - _LIP - axle.imag + offset * along.real) / along.imag
        return cls(flexion if fold == folded(flexion) else None, fold, length, layout)

    @property
    def pad(self) -> tuple[float, float]:
        """Its ends, down the link from the upper axle. It lies as far out as the roof reaches."""
        end = min(self.roof_length, self.layout.linkage.rear_length - _ABOVE_AXLE)
        return end - STOP_HEIGHT, end

    def on_link(self, down: float) -> Pair:
        """A point in the pad's plane, in the straight knee."""
        return self.layout.beside_rear_link(-_offset(self.layout), down)

    def on_roof(self, down: float) -> Pair:
        """The point of the straight knee's upper block that will meet it."""
        axle = complex(*self.layout.upper_rear)
        turn = cmath.rect(1, -math.radians(self.fold))
        point = axle + (complex(*self.on_link(down)) - axle) * turn
        return (point.real, point.imag)


def _offset(layout: Layout) -> float:
    return layout.rear_link_width / 2 + STOP_PROUD
