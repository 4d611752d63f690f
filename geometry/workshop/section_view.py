"""A hollow part's top view, drawn as a section. Runs in the CAD process."""

from collections.abc import Sequence

import cadquery as cq
import numpy as np

from limbwright.geometry.workshop.features import Round, Squared
from limbwright.geometry.workshop.projecting import edge_points, project
from limbwright.geometry.workshop.sheet import Sheet, View

_WIDE_BORE = 0.3  # of the part's thickness
_ASIDE = (0.0, -0.2, 0.3)  # mm: the kernel may stumble on a cut that runs along a seam
_PITCH = 1.4  # of the hatching, on the sheet


def section_level(part: Squared, found: Sequence[Round], is_shell: bool) -> float | None:
    """The Y at which a cut would show its inside. None if the top view is needed as it is."""
    holes = [each for each in found if each.is_hole]
    if any(abs(each.direction[1]) > 0.01 for each in holes):
        return None
    if is_shell:
        return float(part.size[1] / 2)
    widest = max(holes, key=lambda each: each.diameter, default=None)
    if widest and min(widest.diameter, widest.length) > _WIDE_BORE * part.size[2]:
        is_plate = widest.length > part.size[2] - 0.01 and part.size[2] < part.size[1] / 2
        return None if is_plate else float(widest.ends[0, 1])
    return None


def draw_section(sheet: Sheet, top: View, front: View, part: Squared, level: float) -> bool:
    """False, with nothing drawn, if the kernel cannot make the cut."""
    if not (cut := _cut(part, level)):
        return False
    (kept, faces), x = cut, part.size[0]
    seen = project(kept, top.axes, hidden=False)
    edges = [top.place(edge_points(edge)) for face in faces for edge in face.Edges()]
    sheet.lines((top.origin + top.scale * line for line in seen.tangent), "thin")
    sheet.lines([*(top.origin + top.scale * line for line in seen.visible), *edges], "visible")

    # Each line of the hatching enters and leaves the material in turn.
    pieces = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in edges])
    across = pieces @ (1, -1)
    for at in np.arange(across.min() + 0.31, across.max(), _PITCH * 2**0.5):
        is_cut = (across[:, 0] < at) != (across[:, 1] < at)
        (start, end), (low, high) = pieces[is_cut].transpose(1, 0, 2), across[is_cut].T
        hits = start + ((at - low) / (high - low))[:, None] * (end - start)
        if len(hits) % 2 == 0:
            sheet.lines(hits[np.argsort(hits[:, 0])].reshape(-1, 2, 2))

    for end, out in zip(
        front.place(np.array([(0, level, 0), (x, level, 0)])), (-1, 1), strict=True
    ):
        knee = np.add(end, (5 * out, 0))
        tip = np.add(knee, (0, -6))
        sheet.lines([[np.add(end, (2 * out, 0)), knee, np.add(tip, (0, 2))]], "visible")
        sheet.arrow(tip, np.array([0, 1]))
        sheet.text(np.add(knee, (0, 2.6)), "A", 3.5, ha="center", weight="bold")
    return True


def _cut(part: Squared, level: float) -> tuple[cq.Shape, list[cq.Face]] | None:
    """What lies below `level`, and its cut faces."""
    x, _, z = part.size
    for at in level + np.array(_ASIDE):
        kept = part.solid.intersect(cq.Solid.makeBox(x + 2, at + 1, z + 2, (-1, -1, -1)))
        flat = (face for face in kept.Faces() if face.geomType() == "PLANE")
        faces = [face for face in flat if abs(face.BoundingBox().ymin - at) < 1e-3]
        if faces and kept.isValid():
            return kept, faces
    return None
