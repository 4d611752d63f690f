"""How the fully bent knee is mounted for the maximum-flexion test, alone or in a leg."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Floats, Vector, as_vector
from limbwright.core.errors import Finding, Reservation
from limbwright.geometry.design import Notes, Part, Rig
from limbwright.geometry.designs.leg.knee_layout import in_space
from limbwright.sizing.linkage import FourBar, Motion

TEST = "max-flexion"
BODIES = (
    *("upper-block", "lower-block", "rear-link", "front-link-left", "front-link-right"),
    *(f"axle-{level}-{end}" for level in ("upper", "lower") for end in ("front", "rear")),
)
# Fine enough for the first mesh to decide the stop.
MESH_SHARES = {"upper-block.flexion-stop": 0.33, "rear-link.flexion-stop": 0.25}


def bent_rig(linkage: FourBar, flexion: float) -> Rig:
    """It is held by its clamp, since a rigid hold on the shoulder would prop up the stop."""
    thigh = linkage.motions(flexion)["upper"]
    return Rig(
        "lower-block.bottom",
        "upper-block.top",
        (0.0, 0.0, 0.0),
        thigh=in_space(Motion(thigh.angle).apply((0.0, 1.0))),
        shank=(0.0, 0.0, -1.0),
        thigh_centre=in_space(thigh.shift),
    )


def in_leg(
    knee: Notes,
    table: str,
    parts: Mapping[str, Part],
    centre: Vector,
    rotation: Floats | None = None,
    renamed: Callable[[str], str] = str,
) -> Notes:
    """The knee's poses and rigs, for a leg of these `parts` that has its sizes in `table`."""
    turn = np.eye(3) if rotation is None else rotation
    own = set(map(renamed, BODIES))
    others = (name for name, part in parts.items() if part.role == "structural")
    rigs = {}
    if (rig := knee.rigs.get(TEST)) and rig.thigh and rig.shank and rig.thigh_centre:
        rigs[TEST] = replace(
            rig,
            fixed=renamed(rig.fixed),
            loaded=renamed(rig.loaded),
            centre=centre,
            leave_out=tuple(name for name in others if name not in own),
            thigh=as_vector(turn @ rig.thigh),
            shank=as_vector(turn @ rig.shank),
            thigh_centre=as_vector(turn @ rig.thigh_centre + centre),
        )
    poses = {
        test: {f"{table}.{key}": value for key, value in pose.items()}
        for test, pose in knee.poses.items()
    }
    return Notes(rigs=rigs, poses=poses)


def early_contact(figures: Mapping[str, float], clear: float, whole: str) -> Iterator[Finding]:
    """If the `whole`, "knee" or "leg", bends less far than the knee's stop would let it."""
    stop = figures.get("flexion_stop_deg", 0.0)
    if clear < stop and (whole == "knee" or clear < figures["knee_flexion_deg"]):
        yield Reservation(
            f"Parts of the {whole} meet after {clear:g}°, before the flexion stop closes at "
            f"{stop:g}°, so the stop does not protect them. Make room, or lower the knee's "
            "flexion_stop.",
            "not-checked",
            "flexion_stop",
        )
