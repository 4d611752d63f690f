"""A model before and after it was lightened."""

from collections.abc import Sequence
from pathlib import Path

from limbwright.core.arrays import Integers
from limbwright.results.files.surface_mesh import SurfaceMesh
from limbwright.results.pictures.actors import outline_actor, painted_actor, rgba
from limbwright.results.pictures.camera import Camera, best_eye
from limbwright.results.pictures.sheet import Panel, Sheet
from limbwright.results.pictures.stage import photograph

_COLOURS = ("#c9d4e2", "#5b9bd5", "#e8b26a")
_PANEL = (600, 480)


def draw_before_and_after(
    skins: Sequence[SurfaceMesh],
    kinds: Sequence[Integers],
    key: Sequence[str],
    subtitle: str,
    path: Path,
) -> None:
    """`kinds` gives, for each skin and by face number, one of the three entries of the `key`."""
    paint, eye, panels = rgba(_COLOURS), best_eye(skins[0])[0], []
    for towards in (eye, -eye):
        camera = Camera.fitting(skins[0].points, towards, _PANEL)
        for skin, kind, caption in zip(skins, kinds, ("Before", "After"), strict=True):
            actors = [painted_actor(skin, paint[kind[skin.face]]), outline_actor(skin)]
            panels.append(Panel(photograph(actors, camera), camera, caption))
    sheet = Sheet("Before and after", subtitle, panels, columns=2)
    sheet.draw_key(tuple(zip(_COLOURS, key, strict=True)))
    sheet.save(path)
