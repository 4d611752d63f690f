"""setup.html: the model on the report's viewer, with a form that saves a study file."""

from collections.abc import Mapping
from typing import Any

from limbwright.core.files import file_stem
from limbwright.core.iso10328 import Frame, Level, standard
from limbwright.core.person import REFERENCE_MASS
from limbwright.geometry.durable_selectors import durable_selectors
from limbwright.geometry.face_groups import FaceGroup, face_groups
from limbwright.geometry.model import Model
from limbwright.geometry.tessellation import Surface
from limbwright.results.files.model_file import model_skin
from limbwright.results.model.summary import strict_json
from limbwright.results.report.document import render_page
from limbwright.results.report.scene import pack_model
from limbwright.studies.inputs.study_file import FORMAT
from limbwright.studies.inspection.draft import Draft, places
from limbwright.studies.planning.lookup import find_bodies
from limbwright.studies.study import Study

# What a face is chosen for is told by Okabe and Ito's colours. The bodies are pale beside them.
_MARKS = {"held": "#0072b2", "loaded": "#d55e00", "touching": "#009e73", "pointed": "#f0e442"}
_BODY_COLOURS = ("#d5dae1", "#e6d9bd", "#c9dccb", "#ddcbe0", "#c4d9e6", "#ebcfc8", "#dcdfb9")


def render_setup(
    study: Study, model: Model, surfaces: Mapping[str, Surface], description: Mapping[str, Any]
) -> str:
    """`model` has the bodies that the study ignores too, so that the page can take them back."""
    draft = Draft(study, study.with_roles(model))
    groups = [group for body in model.bodies for group in face_groups(model, body)]
    setup = {
        "format": FORMAT,
        "name": file_stem(study.name),
        "bodies": [{"name": b.name, "role": b.role, "material": b.material} for b in model.bodies],
        "groups": [_group(group, model) for group in groups],
        "offers": [offer._asdict() for offer in durable_selectors(model, groups)],
        "contacts": description["contacts"],
        "joints": _stated_joints(study, model),
        "materials": draft.materials,
        "levels": _levels(study),
        "rigs": [*model.notes.rigs, *model.notes.poses],
        "referenceMass": REFERENCE_MASS,
        "places": places(study),
        "draft": draft.data,
        "marks": list(_MARKS),
    }
    low, high = description["bounds_mm"]
    return render_page(
        "setup.html",
        generator="set-up page, format 1",
        title=f"Set up {study.name}",
        size=" × ".join(f"{b - a:.1f}" for a, b in zip(low, high, strict=True)),
        notes=[*description["warnings"], *draft.notes],
        marks=_MARKS,
        setup=strict_json(setup),
        scene=pack_model(model_skin(surfaces), [*_MARKS.values(), *_BODY_COLOURS]),
    )


def _group(group: FaceGroup, model: Model) -> dict[str, Any]:
    face = max(group.faces, key=lambda face: face.area)
    return {
        "faces": sorted(group.numbers),
        "body": [body.name for body in model.bodies].index(face.body),
        "names": [name for name, own in model.named_faces.items() if group.numbers <= set(own)],
        "shape": group.shape,
        "diameter": group.diameter,
        "area": group.area,
        "centre": group.centre,
        "point": face.point,
        "normal": face.normal,
    }


def _stated_joints(study: Study, model: Model) -> list[dict[str, Any]]:
    """The design's and the study's, each as the bodies on its two sides."""
    joints: list[dict[str, Any]] = [
        {"sides": [[name] for name in joint.bodies], "kind": joint.kind} for joint in model.joints
    ]
    for number, joint in enumerate(study.file.joint, 1):
        sides = [find_bodies(model, [name], f"joint[{number}].bodies") for name in joint.bodies]
        joints.append({"sides": sides, "kind": joint.kind})
    return joints


def _levels(study: Study) -> dict[str, Any]:
    own = study.file.iso10328 and study.file.iso10328.table
    levels = {"own": own} if own else standard().levels
    return {name: {"maxMass": v.max_mass, "lines": _lines(v)} for name, v in levels.items()}


def _lines(level: Level) -> list[dict[str, Any]]:
    """From the knee centre of a left leg: forward, outward and up."""
    lines = []
    for name, condition in (("I", level.condition_1), ("II", level.condition_2)):
        point, along = Frame().principal_line(condition, (0, 0, 0))
        lines.append({"name": name, "point": point, "along": along, "proof": condition.proof})
    return lines
