"""Which bodies of a model touch, nearly touch or overlap, as the mesher will find them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from limbwright.core.arrays import Vector
from limbwright.core.errors import ComputeError
from limbwright.core.isolation import WorkerLostError
from limbwright.geometry.model import Model
from limbwright.geometry.overlap import overlaps
from limbwright.meshing.gaps import Gap, GapClosure
from limbwright.meshing.generate import MESHER
from limbwright.studies.planning.lookup import structural_names

State = Literal["touching", "overlapping", "apart"]


@dataclass(frozen=True)
class Contact:
    bodies: tuple[str, str]
    state: State
    faces: tuple[int, ...]  # the smaller of each two that face each other
    at_mm: Vector
    gap_mm: float | None = None  # of those that are apart
    overlap_mm3: float | None = None

    def __str__(self) -> str:
        if self.state == "apart":
            return f"{self.gap_mm:.3g} mm apart"
        if self.state == "overlapping":
            return f"overlap by {self.overlap_mm3:.4g} mm³" if self.overlap_mm3 else "overlap"
        return "touch"


def find_contacts(model: Model, gap_tolerance: float, may_overlap: bool = True) -> list[Contact]:
    """One for each pair of load-bearing bodies that meet, or that miss each other narrowly."""
    names = structural_names(model)
    if len(names) < 2:
        return []
    if any(body.facets for body in model.bodies):
        raise ComputeError("That cannot be told of bodies that are made of triangles.")
    survey = _survey(model, gap_tolerance)
    meeting = _by_pair(names, *survey.touching, *survey.hairline, *survey.overlaps)
    found = {}
    for pair, gaps in _by_pair(names, *survey.near_misses).items():
        least = min(gaps, key=lambda gap: gap.width)
        found[pair] = Contact(pair, "apart", _faces(gaps), least.at, least.width)
    for pair, gaps in meeting.items():
        state: State = "overlapping" if set(gaps) & set(survey.overlaps) else "touching"
        found[pair] = Contact(pair, state, _faces(gaps), gaps[0].at)
    # The survey compares faces, and misses a body that runs deep into another.
    for each in overlaps(model, names) if may_overlap else ():
        faces = _faces(meeting.get(each.bodies, []))
        found[each.bodies] = Contact(each.bodies, "overlapping", faces, each.at, None, each.volume)
    return sorted(found.values(), key=lambda contact: [*map(names.index, contact.bodies)])


def _survey(model: Model, gap_tolerance: float) -> GapClosure:
    target, time_limit = "limbwright.meshing.gap_survey:survey_gaps", 90 + 0.3 * len(model.faces)
    try:
        survey: GapClosure = MESHER.call(target, model, (), gap_tolerance, time_limit=time_limit)
    except WorkerLostError as error:
        raise ComputeError(str(error)) from None
    return survey


def _by_pair(names: tuple[str, ...], *gaps: Gap) -> dict[tuple[str, str], list[Gap]]:
    pairs = defaultdict(list)
    for gap in gaps:
        first, second = sorted(gap.bodies, key=names.index)
        pairs[first, second].append(gap)
    return pairs


def _faces(gaps: list[Gap]) -> tuple[int, ...]:
    return tuple(sorted({min(gap.faces, key=lambda face: face.area).number for gap in gaps}))
