"""A fitted stack as a design: its rigs, its checks and its fitting sheet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from limbwright.core.arrays import Vector, as_vector
from limbwright.core.errors import Finding, Reservation
from limbwright.core.person import Person
from limbwright.geometry.design import Assembly, Check, Notes, Rig
from limbwright.geometry.designs.modular import knee_bending, knee_checks
from limbwright.geometry.designs.modular.alignment import swivel
from limbwright.geometry.designs.modular.assembling import Stack, assemble
from limbwright.geometry.designs.modular.fitted_stack import TOLERANCES, Leg, fitted
from limbwright.geometry.designs.modular.fitting_sheet import fitting_sheet
from limbwright.geometry.designs.modular.stack_table import Parameters, module_of
from limbwright.geometry.free_sizes import Segment, Sizing

_MATCHES = {
    "shank": ("knee height mismatch", "The knee is {:.0f} mm {} than the other", "higher", "lower"),
    "thigh": (
        "thigh length mismatch",
        "The thigh is {:.0f} mm {} than the other",
        "longer",
        "shorter",
    ),
}


def build_leg(parameters: Parameters, person: Person) -> Assembly:
    """The foot stands flat on z = 0, with its pyramid on the z axis."""
    leg, lengths = fitted(parameters, person)
    tested = leg.at_worst() if parameters.alignment.worst else leg
    stack, own = assemble(tested.links), [(k, k.component.assembly.notes) for k in leg.links[::-1]]
    stability = tuple(knee_checks.stability(leg))
    figures = {key: value for _, notes in own for key, value in notes.figures.items()}
    figures.pop("build_height_mm", None)
    figures |= {f"{name.replace('-', '_')}_length_mm": length for name, length in lengths.items()}
    notes = Notes(
        rigs=_rigs(tested, stack),
        vectors={"knee-centre": as_vector(tested.knee)},
        figures=figures,
        checks=(
            *_matches(leg),
            *stability,
            *knee_checks.flexion(leg),
        ),
        charts=tuple(chart for _, notes in own for chart in notes.charts),
        warnings=(*(text for _, notes in own for text in notes.warnings), *_findings(leg)),
        scan=own[0][1].scan,
        materials={k.body(part): row for k, notes in own for part, row in notes.materials.items()},
        mesh_shares={
            (k.face if "." in name else k.body)(name): share
            for k, notes in own
            for name, share in notes.mesh_shares.items()
        },
        bought_tests=tuple(test for _, notes in own for test in notes.bought_tests),
        axes=_turned_axes(tested, stack),
        fitting=fitting_sheet(leg, tested, parameters, lengths, stack.tightenings, stability),
        sizing=Sizing(tuple(_segments(leg, parameters)), {"stack": list(parameters.stack)}),
    )
    return knee_bending.posed(stack.assembly(notes), tested, parameters)


def _rigs(leg: Leg, stack: Stack) -> dict[str, Rig]:
    """The limb loads the leg, and the rig's lever takes the place of the foot."""
    foot, socket = leg.links[0], leg.links[-1]
    solved = [name for name, part in stack.parts.items() if part.role == "structural"]
    in_foot = {foot.body(part) for part in foot.component.assembly.parts}
    mount = foot.body(foot.upper.body)
    whole = Rig(
        f"{mount}.{foot.component.lever_face}",
        f"{socket.body(socket.upper.body)}.limb",
        as_vector(leg.knee),
        tuple(name for name in solved if name in in_foot - {mount}),
        through_limb=True,
        up=None if np.allclose(leg.frame.up, (0, 0, 1)) else leg.frame.up,
    )
    rigs = dict.fromkeys(("principal", "torsion", "mid-stance"), whole)
    for test, rig in foot.component.assembly.notes.rigs.items():
        rigs[test] = replace(
            rig,
            fixed=foot.face(rig.fixed),
            loaded=foot.face(rig.loaded),
            centre=as_vector(foot.place(rig.centre)),
            leave_out=tuple(name for name in solved if name not in in_foot),
            toe_out=leg.person.outward * leg.toe_out,
        )
    return rigs


def _segments(leg: Leg, parameters: Parameters) -> Iterator[Segment]:
    for link in reversed(leg.links):
        own = link.component
        if sizes := getattr(module_of(parameters.tables[link.name]), "FREE", ()):
            yield Segment(
                tuple(size.within(link.name, link.body) for size in sizes),
                tuple(map(link.body, own.assembly.parts)),
                is_posed=bool(own.linkage),
                is_sized=own.bottom.kind == "floor",
            )


def _turned_axes(leg: Leg, stack: Stack) -> dict[str, tuple[Vector, ...]]:
    return {
        body: tuple(map(as_vector, link.rotation.T))
        for link in leg.links
        if not np.allclose(link.rotation, np.eye(3))
        for body in map(link.body, link.component.assembly.parts)
        if stack.parts[body].role == "structural"
    }


def _matches(leg: Leg) -> Iterator[Check]:
    for segment, excess in leg.excess.items():
        size, limit = round(abs(excess), 1), TOLERANCES[segment]
        yield Check(_MATCHES[segment][0], size, limit, size <= limit, "mm")


def _findings(leg: Leg) -> Iterator[Finding]:
    for segment, excess in leg.excess.items():
        _, text, more, less = _MATCHES[segment]
        if abs(excess) > TOLERANCES[segment]:
            text = text.format(abs(excess), more if excess > 0 else less)
            yield Finding(
                f"{text}. Change the stack, or let a part be cut to fit.", "input", segment
            )
    if not swivel(leg.links):
        yield Finding("The stack has no tube on which to turn the foot out.", "input", "toe_out")
    knee = leg.knee_link
    if leg.hip is not None and not knee.component.linkage:
        text = f'Not checked: the stability and the flexion of "{knee.name}", which is bought.'
        yield Reservation(text, "not-checked", knee.name)
