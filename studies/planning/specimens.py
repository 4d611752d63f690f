"""The parts of a study that can be meshed, solved and refined apart from each other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from limbwright.geometry.model import Model
from limbwright.meshing.settings import MeshSettings
from limbwright.studies.planning.definition import StudyDefinition
from limbwright.studies.planning.iso10328.programme import posed_tests
from limbwright.studies.planning.plan import Loading, Plan

AnyStudy = TypeVar("AnyStudy", bound=StudyDefinition)

# These are stated for the model as it stands.
_NOT_POSED = ("case", "activity", "support", "probe", "analysis.vibration_modes")


@dataclass(frozen=True, eq=False)
class Specimen:
    """Only the bodies that a finer mesh will need are structural in its `model`."""

    model: Model
    plan: Plan
    sizes: MeshSettings

    def split(self) -> list["Specimen"]:
        """By the bodies that take part. The first has the most, and keeps the whole model.

        A foot's way over a platform is long, so each is a specimen too, the longest first.
        """
        groups: dict[tuple[tuple[str, ...], Loading | None], list[Loading]] = {}
        for each in sorted(
            self.plan.loadings, key=lambda each: bool(each.rolls and not each.roll_through)
        ):
            groups.setdefault((each.mounting.left_out, each if each.rolls else None), []).append(
                each
            )
        parts = [self.with_only(groups[key]) for key in sorted(groups, key=lambda key: len(key[0]))]
        return [*parts[:1], *(part.alone() for part in parts[1:])] or [self]

    def alone(self) -> "Specimen":
        """Without the bodies that every mounting leaves out."""
        idle = set.intersection(*(set(each.left_out) for each in self.plan.mountings))
        bodies = (replace(b, role="unloaded") if b.name in idle else b for b in self.model.bodies)
        joints = tuple(joint for joint in self.sizes.joints or () if idle.isdisjoint(joint.bodies))
        own = {face.number for face in self.model.faces if face.body not in idle}
        sizes = replace(
            self.sizes,
            joints=joints,
            body_sizes={b: size for b, size in self.sizes.body_sizes.items() if b not in idle},
            face_sizes={f: size for f, size in self.sizes.face_sizes.items() if f in own},
        )
        return Specimen(replace(self.model, bodies=tuple(bodies)), self.plan, sizes)

    def with_only(self, loadings: list[Loading]) -> "Specimen":
        mountings = tuple(dict.fromkeys(each.mounting for each in loadings))
        return replace(self, plan=replace(self.plan, mountings=mountings, loadings=tuple(loadings)))


def posed_studies(study: AnyStudy, model: Model) -> Iterator[AnyStudy]:
    """One for each test that the design takes in another pose, such as a knee fully bent."""
    for test in posed_tests(study.file.iso10328, model):
        pose = {f"model.parameters.{key}": each for key, each in model.notes.poses[test].items()}
        posed = study.with_values(dict.fromkeys(_NOT_POSED) | pose | {"iso10328.tests": [test]})
        yield replace(posed, _unposed=model)


def posed_specimen(study: StudyDefinition) -> Specimen:
    model = study.build_model()
    plan = study.plan(model)
    # The whole study says which tests it lacks.
    warnings = (each for each in plan.warnings if getattr(each, "subject", "") != "iso10328.tests")
    plan = replace(plan, warnings=tuple(warnings))
    return Specimen(model, plan, study.mesh_settings(model)).alone()
