"""Some of a leg's bodies, cut out with their neighbours to be solved alone.

A leg is a chain, so a cut carries the load of the test's own line. The neighbours are held and
loaded on their far faces, which keeps every idealised support away from the bodies themselves.
"""

from collections.abc import Collection
from dataclasses import replace

from limbwright.fea.model.loads import Force, Moment
from limbwright.fea.model.structure import Faces
from limbwright.geometry.model import Model
from limbwright.studies.planning.lookup import centre_of, structural_names
from limbwright.studies.planning.plan import Loading, Mounting, PlannedSupport
from limbwright.studies.planning.specimens import Specimen

_CLEAR = 1.0  # mm, between the bodies and a face that is held or loaded


def cut_out(whole: Specimen, bodies: Collection[str]) -> list[Specimen]:
    """A specimen for each set of bodies that the loadings then need."""
    loadings = [_cut(whole, each, set(bodies)) for each in whole.plan.loadings]
    own = whole.with_only([each for each in loadings if each])
    return [each.alone() for each in own.split()] if any(loadings) else []


def _cut(whole: Specimen, loading: Loading, bodies: set[str]) -> Loading | None:
    """None if it misses those bodies. One whose loads at a cut are not known stays whole."""
    model, mounting = whole.model, loading.mounting
    present = set(structural_names(model)) - set(mounting.left_out)
    if not (own := bodies & present):
        return None
    if loading.service or len(loading.loads) != 1 or len(mounting.restraints) != 1:
        return loading
    (load,), (support,) = loading.loads, mounting.restraints
    if not (isinstance(load, Moment) or (isinstance(load, Force) and load.through)):
        return loading
    pairs = [{*joint.bodies} for joint in whole.plan.joints]
    pairs += [{*bolt.bodies} for bolt in whole.plan.bolts]
    kept = own
    while (wider := present & kept.union(*(pair for pair in pairs if pair & kept))) != kept:
        kept = wider
        held, loaded = (_end(model, faces, own, kept) for faces in (support.faces, load.faces))
        if held and loaded and held != loaded:
            break
    else:
        return loading
    if loaded != load.faces and isinstance(load, Force):  # which a limb no longer spreads
        load = Force(loaded, load.force, load.through, load.label, load.towards)
    hold = support if held == support.faces else PlannedSupport(held, label=support.label)
    left_out = tuple(name for name in structural_names(model) if name not in kept)
    return replace(
        loading, mounting=Mounting((hold,), left_out), loads=(replace(load, faces=loaded),)
    )


def _end(model: Model, faces: Faces, own: set[str], kept: set[str]) -> Faces:
    """These faces; or, if they are cut away, those of the neighbours on their side."""
    if all(model.faces[number - 1].body in kept for number in faces):
        return faces
    heights = [corner[2] for body in model.bodies if body.name in own for corner in body.bounds]
    is_above = centre_of(model, faces)[2] > (min(heights) + max(heights)) / 2
    return tuple(
        face.number
        for face in model.faces
        if face.body in kept
        and (
            face.bounds[0][2] > max(heights) + _CLEAR
            if is_above
            else face.bounds[1][2] < min(heights) - _CLEAR
        )
    )
