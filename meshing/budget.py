"""How large a mesh will be, and whether this machine could solve it."""

from dataclasses import dataclass, replace

import numpy as np

from limbwright.core.errors import InputError
from limbwright.core.memory import memory_limit
from limbwright.geometry.model import Model
from limbwright.meshing.settings import MeshSettings
from limbwright.meshing.sizes import body_sizes, structural_bodies

TRIANGLES_PER_SQUARE = 2.31  # equilateral ones, in a square whose side is their edge
TETS_PER_CUBE = 3.6
TETS_PER_TRIANGLE = 1.3  # beyond those that the volume accounts for
TETS_PER_FINE_TRIANGLE = 2.0  # with the graded layers under it
SOLVER_BYTES_PER_UNKNOWN = 920
MESHER_BYTES_PER_ELEMENT = 1200


@dataclass(frozen=True)
class MeshEstimate:
    elements: float
    triangles: float

    @property
    def unknowns(self) -> float:
        return 3 * (1.35 * self.elements + self.triangles)

    @property
    def memory(self) -> float:
        """In bytes, to mesh and to solve."""
        return SOLVER_BYTES_PER_UNKNOWN * self.unknowns + MESHER_BYTES_PER_ELEMENT * self.elements


def estimate_mesh(model: Model, settings: MeshSettings) -> MeshEstimate:
    """From volumes and areas alone. Refinement for curvature comes on top."""
    sizes = body_sizes(model, settings)
    # The limits keep absurd sizes from overflowing.
    sizes = {name: min(max(size * settings.scale, 1e-30), 1e30) for name, size in sizes.items()}
    elements = sum(TETS_PER_CUBE * b.volume / sizes[b.name] ** 3 for b in structural_bodies(model))
    triangles = 0.0
    for face in model.faces:
        if size := sizes.get(face.body):
            local = min(
                size, max(settings.face_sizes.get(face.number, np.inf) * settings.scale, 1e-30)
            )
            count = TRIANGLES_PER_SQUARE * face.area / local**2
            triangles += count
            graded = (1 - (local / size) ** 2) / (settings.growth * settings.scale)
            elements += count * (TETS_PER_TRIANGLE + graded)
    if (field := settings.size_field) is not None and len(field.sizes):
        # Balls may overlap or lie outside the solid, so only the dearest is sure to count.
        local_sizes = np.maximum(field.sizes, 1e-30)
        volume = sum(body.volume for body in structural_bodies(model))
        elements += TETS_PER_CUBE * float(
            (np.minimum(field.reach**3, volume) / local_sizes**3).max()
        )
    return MeshEstimate(elements, triangles)


def require_room(model: Model, settings: MeshSettings, triangles: float = 0) -> None:
    """Refuse a mesh that is too large. `triangles` is a better count, if one is known."""
    memory = 0.85 * memory_limit()

    def load(estimate: MeshEstimate) -> float:
        return max(estimate.elements / settings.max_elements, estimate.memory / memory)

    plain = estimate_mesh(model, settings)
    more = max(triangles - plain.triangles, 0)
    estimate = MeshEstimate(plain.elements + TETS_PER_FINE_TRIANGLE * more, plain.triangles + more)
    if load(estimate) <= 1:
        return
    if load(estimate) > 2 * load(plain):
        remedy = "Most are at small features: lower mesh.curvature or raise mesh.min_size"
    else:
        factor = 1.0
        while factor < 1e40 and load(
            estimate_mesh(model, replace(settings, scale=settings.scale * factor))
        ) > 0.7 * load(plain) / load(estimate):
            factor *= 1.1
        remedy = _coarser(settings, factor)
    limit = (
        f"mesh.max_elements is {settings.max_elements:,}"
        if estimate.elements > settings.max_elements
        else f"this machine can spare {memory / 2**30:.1f} GiB"
    )
    field = f"mesh.size = {settings.size:g}" if settings.size else "mesh"
    raise InputError(
        f"{field}: it would have about {_rounded(estimate.elements)} elements and "
        f"{_rounded(estimate.unknowns)} unknowns and need {_rounded(estimate.memory / 2**30)} GiB, "
        f"but {limit}. {remedy}."
    )


def _coarser(settings: MeshSettings, factor: float) -> str:
    if factor >= 1e40:
        return "Give larger sizes in size_field"
    if settings.size and not settings.face_sizes and not settings.body_sizes:
        return f"A size of {settings.size * factor:.2g} mm would fit"
    return (
        f"Sizes {factor:.2g} times as large would fit (mesh.scale = {settings.scale * factor:.2g})"
    )


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.0f}" if 10 <= value < 1e12 else f"{value:.2g}"
