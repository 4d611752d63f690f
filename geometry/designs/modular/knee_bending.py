"""A stacked leg whose knee is posed: the thigh's parts follow the upper block."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from limbwright.core.arrays import as_vector
from limbwright.geometry.design import Assembly
from limbwright.geometry.designs.leg import knee_rigs
from limbwright.geometry.designs.leg.profiles import location as moving
from limbwright.geometry.designs.modular.assembling import location
from limbwright.geometry.designs.modular.fitted_stack import Leg
from limbwright.geometry.designs.modular.stack_table import Parameters
from limbwright.geometry.finding import moved


def posed(leg: Assembly, fitted: Leg, parameters: Parameters) -> Assembly:
    """The leg was stacked straight, round a knee whose own parts are posed already."""
    knee = fitted.knee_link
    if not (linkage := knee.component.linkage):
        # A bought knee, or the user's own, cannot be bent. The leg says so in a reservation.
        skipped = () if fitted.hip is None else (knee_rigs.TEST,)
        return replace(leg, notes=replace(leg.notes, bought_tests=leg.notes.bought_tests + skipped))
    own, notes, parts = knee.component.assembly, leg.notes, dict(leg.parts)

    def renamed(name: str) -> str:
        return knee.face(name) if "." in name else knee.body(name)

    bent = knee_rigs.in_leg(
        own.notes, knee.name, parts, as_vector(knee.shift), knee.rotation, renamed
    )
    clear = min(check.value for check in notes.checks if "flexion without" in check.name)
    early = knee_rigs.early_contact(own.notes.figures, clear, "leg")
    notes = replace(notes, poses=bent.poses, warnings=(*notes.warnings, *early))
    if flexion := parameters.tables[knee.name].model_dump().get("flexion"):
        motion, place = linkage.motions(flexion)["upper"], location(knee.rotation, knee.shift)
        swing = place * moving(motion) * place.inverse
        turn = Rotation.from_rotvec(-motion.angle * knee.rotation[:, 1], degrees=True)
        axes = dict(notes.axes) | {
            knee.body(name): tuple(as_vector(knee.rotation @ axis) for axis in each)
            for name, each in own.notes.axes.items()
        }
        for name in parts.keys() - map(knee.body, own.parts):
            if parts[name].solid.Center().z > knee.shift[2]:
                parts[name] = moved(parts[name], swing)
                if parts[name].role == "structural":
                    axes[name] = tuple(map(as_vector, turn.apply(axes.get(name, np.eye(3)))))
        notes = replace(notes, rigs=bent.rigs, axes=axes)
    return replace(leg, parts=parts, notes=notes)
