"""The knee as it bends: where its parts go, how far it can go, and how stable it is."""

import itertools
import math
from collections.abc import Callable, Iterable

import cadquery as cq

from limbwright.core.iso10328 import Frame, standard
from limbwright.core.reuse import reused
from limbwright.geometry.design import Chart, Check
from limbwright.geometry.designs.leg.knee_layout import TRUNNION_DROP, Layout
from limbwright.geometry.measuring import brep_of
from limbwright.sizing.linkage import FourBar, Motion, Pair

REQUIRED_FLEXION = 105.0
LEAST_MARGIN = 10.0  # mm; about what a fitter's alignment can be out by
_POSES = (3.0, 10.0, 20.0, 35.0, 50.0, 65.0, 80.0, 95.0, 105.0, 110.0, 115.0)
_TOUCH = 1e-3  # mm³


def member_motions(layout: Layout, flexion: float) -> dict[str, Motion]:
    """How "upper", "front", "rear", "lower", "cylinder" and "piston" move."""
    motions = layout.linkage.motions(flexion)
    straight = (layout.crank_pin, layout.trunnion)
    bent = (motions["rear"].apply(layout.crank_pin), layout.trunnion)
    return motions | {
        "lower": Motion(),
        "piston": Motion.between(straight, bent),
        "cylinder": Motion.between(straight[::-1], bent[::-1]),
    }


def damper_stroke(layout: Layout, flexion: float) -> float:
    pin = layout.linkage.motions(flexion)["rear"].apply(layout.crank_pin)
    return TRUNNION_DROP - math.dist(pin, layout.trunnion)


def clear_flexion(
    reach: float, pairs_at: Callable[[float], Iterable[tuple[cq.Shape, cq.Shape]]]
) -> float:
    """The last of a series of poses up to `reach`, before any pair of solids shares volume."""
    poses = (0.0, *(pose for pose in _POSES if pose < reach), reach)
    for last, flexion in itertools.pairwise(poses):
        if any(collide(*pair) for pair in pairs_at(flexion)):
            return last
    return reach


def collide(first: cq.Shape, second: cq.Shape) -> bool:
    made_from = ("collision", brep_of(first), brep_of(second))
    return reused(made_from, lambda: bool(first.intersect(second).Volume() > _TOUCH))


def flexion_check(name: str, flexion: float) -> Check:
    return Check(name, flexion, REQUIRED_FLEXION, flexion >= REQUIRED_FLEXION, "deg")


def load_lines() -> dict[str, dict[str, tuple[Pair, Pair]]]:
    """A point and a direction in the side view, by condition and then by level."""
    lines: dict[str, dict[str, tuple[Pair, Pair]]] = {"I": {}, "II": {}}
    for name, level in standard().levels.items():
        for numeral, condition in (("I", level.condition_1), ("II", level.condition_2)):
            point, direction = Frame().principal_line(condition, (0.0, 0.0, 0.0))
            lines[numeral][name] = (point[::2], direction[::2])
    return lines


def stability_checks(linkage: FourBar) -> tuple[Check, ...]:
    """The least margin of any level to each condition's line, and that of quiet standing."""
    margins = {
        f"condition {numeral}": min(linkage.stability_margin(*line) for line in lines.values())
        for numeral, lines in load_lines().items()
    }
    margins["mid-stance"] = linkage.stability_margin((0.0, 0.0), (0.0, 1.0))
    return tuple(
        Check(f"stability margin, {name}", margin, LEAST_MARGIN, margin >= LEAST_MARGIN, "mm")
        for name, margin in margins.items()
    )


def centre_chart(linkage: FourBar, flexion: int) -> Chart:
    """The instant centre's path, beside the straight linkage and the load lines of P5."""
    angles = range(flexion + 1)
    pivots = (linkage.upper_front, linkage.upper_rear, linkage.lower_rear, linkage.lower_front)
    paths = {
        f"Instant centre, 0° (top) to {angles[-1]}°": [
            linkage.flexed(angle).instant_centre for angle in angles
        ],
        "Links of the straight knee": [*pivots, pivots[0]],
    }
    heights = (linkage.lower_front[1] - 10, linkage.instant_centre[1] + 10)
    for numeral, lines in load_lines().items():
        (forward, _), (lean, rise) = lines["P5"]
        paths[f"Load line {numeral}, P5"] = [(forward + z * lean / rise, z) for z in heights]
    curves = {name: ([x for x, _ in path], [z for _, z in path]) for name, path in paths.items()}
    return Chart(
        "instant-centre",
        "Path of the knee's instant centre",
        "Ahead of the knee centre (mm)",
        "Above the knee centre (mm)",
        curves,
        equal_axes=True,
    )
