"""Placed components as one assembly, with the joints and the screws that their ends call for."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import cadquery as cq

from limbwright.core import pyramid as sizes
from limbwright.core.arrays import Floats
from limbwright.core.errors import InputError
from limbwright.geometry.design import Assembly, Bolt, Check, Joint, Notes, Part
from limbwright.geometry.designs.leg import tube_clamp
from limbwright.geometry.designs.modular import bolting
from limbwright.geometry.designs.modular.chain import TURNED_OVER, Link
from limbwright.geometry.designs.modular.receiver_shape import set_screws
from limbwright.geometry.finding import moved


@dataclass(frozen=True)
class Tightening:
    """A line of the fitting sheet."""

    place: str
    screws: str
    torque: float  # N·mm


@dataclass
class Stack:
    """While it is put together."""

    parts: dict[str, Part] = field(default_factory=dict)
    joints: list[Joint] = field(default_factory=list)
    bolts: list[Bolt] = field(default_factory=list)
    tightenings: list[Tightening] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def take(self, parts: dict[str, Part]) -> None:
        if taken := sorted(parts.keys() & self.parts.keys()):
            raise InputError(
                f'model.parameters.stack: "{taken[0]}" also names a part of another component. '
                "Choose another name."
            )
        self.parts |= parts

    def assembly(self, notes: Notes) -> Assembly:
        notes = replace(notes, checks=(*notes.checks, *self.checks))
        return Assembly(self.parts, tuple(self.joints), tuple(self.bolts), notes)


def location(rotation: Floats, shift: Floats) -> cq.Location:
    return cq.Location(cq.Plane(tuple(shift), tuple(rotation[:, 0]), tuple(rotation[:, 2])))


def assemble(links: Sequence[Link], screw_advance: float | None = None) -> Stack:
    """With a `screw_advance` past touching, the set screws are solved, and the domes can lift."""
    stack, runs = Stack(), list(_bolted_runs(links))
    seated = {link.name: link.component.assembly.parts for link in links}
    groups = [bolting.bolt_group(run, seated) for run in runs]
    for link in reversed(links):
        _add(stack, link, dict(seated[link.name]))
    for below, above in itertools.pairwise(links):
        bodies = above.body(above.lower.body), below.body(below.upper.body)
        if above.lower.kind in ("tube", "clamp"):
            stack.joints.append(joint := tube_clamp.joint(*bodies))
            clamp = above if above.lower.kind == "clamp" else below
            screw = f"{joint.keys['size']} clamp screw"
            stack.tightenings.append(Tightening(clamp.name, screw, tube_clamp.TORQUE))
        elif above.lower.kind != "four-hole":
            _couple(stack, below, above, screw_advance)
    for group in groups:
        owner = group.head
        place = location(owner.rotation, owner.shift)
        stack.take({name: moved(screw, place) for name, screw in group.screws.items()})
        stack.bolts += group.bolts
        stack.joints += group.joints
        stack.tightenings.append(Tightening(owner.name, group.text, bolting.TORQUE))
    order = [link.name for link in reversed(links)]
    stack.tightenings.sort(key=lambda each: order.index(each.place))
    return stack


def _bolted_runs(links: Sequence[Link]) -> Iterator[list[Link]]:
    """Each row of links that are joined by four-hole ends, from the top down."""
    run: list[Link] = []
    for link in reversed(links):
        run.append(link)
        if link.lower.kind != "four-hole" or link is links[0]:
            yield from bolting.split(run) if len(run) > 1 else ()
            run = []


def _add(stack: Stack, link: Link, parts: dict[str, Part]) -> None:
    own, place, face = link.component.assembly, location(link.rotation, link.shift), link.face
    stack.take({link.body(name): moved(part, place) for name, part in parts.items()})
    for check in own.notes.checks:
        name = check.name if link.name in check.name.split() else f"{link.name}: {check.name}"
        stack.checks.append(replace(check, name=name))
    for joint in own.joints:
        bodies = link.body(joint.bodies[0]), link.body(joint.bodies[1])
        keys = {key: link.body(v) if key == "name" else v for key, v in joint.keys.items()}
        on = joint.on and face(joint.on)
        stack.joints.append(replace(joint, bodies=bodies, on=on, keys=keys))
        if joint.kind == "thread" and (torque := joint.keys.get("torque")):
            stack.tightenings.append(Tightening(link.name, f"thread of {bodies[0]}", torque))
    for bolt in own.bolts:
        name = f"{link.name}-{bolt.name.removeprefix(f'{link.name}-')}"
        stack.bolts.append(replace(bolt, name=name, head=face(bolt.head), nut=face(bolt.nut)))
        if torque := bolt.torque or bolting.torque_for(bolt):
            stack.tightenings.append(Tightening(link.name, f"{bolt.size} ({name})", torque))


def _couple(stack: Stack, below: Link, above: Link, screw_advance: float | None) -> None:
    """A pyramid in its receiver. Each has a frame whose z axis runs from the dome to the boss."""
    points_up = below.upper.kind == "pyramid"
    male, female = (below, above) if points_up else (above, below)
    ends = (below.upper, above.lower) if points_up else (above.lower, below.upper)
    boss, cavity = (
        link.rotation if points_up != link.is_turned_over else link.rotation @ TURNED_OVER
        for link in (male, female)
    )
    pyramid, receiver = male.body(ends[0].body), female.body(ends[1].body)
    is_double = female.lower.kind == female.upper.kind
    stem = female.name + ("-lower" if points_up else "-upper") * is_double
    place = location(cavity, female.place(ends[1].at))
    screws = {
        f"{stem}-set-screw-{number}": moved(screw, place)
        for number, screw in enumerate(set_screws(cavity.T @ boss).values(), 1)
    }
    text = f"4 M8 set screws on {pyramid}"
    stack.tightenings.append(Tightening(female.name, text, sizes.SCREW_TORQUE))
    if screw_advance is None:
        stack.take(screws)
        stack.joints.append(Joint((pyramid, receiver), "pyramid"))
        return
    stack.joints.append(Joint((pyramid, receiver), "contact"))
    thread = {"pitch": sizes.SCREW_PITCH, "locked": True}
    for name, screw in screws.items():
        stack.parts[name] = replace(screw, role="structural")
        stack.joints += [
            Joint((name, receiver), "thread", keys=thread),
            Joint((name, pyramid), "contact", keys={"interference": screw_advance}),
        ]
