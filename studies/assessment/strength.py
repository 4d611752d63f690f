"""How much of a material's strength a stress uses. A usage is one over the factor to failure."""

import itertools
from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from limbwright.core.arrays import Floats
from limbwright.core.directional import Limit
from limbwright.core.materials import Material
from limbwright.core.sn_curve import FatigueSettings, fatigue_curve
from limbwright.fea.model.stress import principal_stresses, von_mises
from limbwright.fea.post.fatigue import FatigueFields, assess_fatigue

IN_PLANE = np.array([1.0, 1, 0, 1, 0, 0])  # the components that act within a laminate's plies
_CHUNK = 8000  # points, which then stay in the cache


class Strength:
    """Stresses are (points, 6), in the material's axes."""

    def __init__(self, material: Material, settings: FatigueSettings) -> None:
        self.material, self.settings = material, settings
        self.curve = fatigue_curve(material, settings)
        self._solid = material.solid() if material.is_directional else None

    @property
    def is_ductile(self) -> bool:
        """Whether yield relieves a notch under a static load."""
        return bool(self.material.flow_curve)

    def limit(self, limit: Limit, stress: Floats) -> Floats:
        """The strength in MPa against which each stress is taken."""
        material = self.material
        if not self._solid:
            return material.strength(limit, stress)
        stated = material.elastic_limit if limit == "yield" else material.ultimate_strength
        return np.full(len(stress), stated)

    def usage(self, stress: Floats, limit: Limit) -> Floats:
        if solid := self._solid:
            pieces = np.array_split(stress, 1 + len(stress) // _CHUNK)
            return np.concatenate([solid.usage(piece, limit) for piece in pieces])
        equivalent = von_mises(stress)
        if self.material.brittle:  # it also breaks under a pull in all directions
            equivalent = np.maximum(equivalent, principal_stresses(stress)[:, 0])
        return equivalent / self.limit(limit, stress)

    def mode(self, stress: Floats, limit: Limit) -> str:
        """How a directional material fails under one stress (6,)."""
        return self._solid.mode(stress, limit) if self._solid else ""

    def fatigue(self, states: Sequence[Floats], cycles: float) -> FatigueFields:
        """The worst swing between any two states: a cycle's ends, and perhaps zero load between."""
        found = [self._swing(*pair, cycles) for pair in itertools.combinations(states, 2)]
        if len(found) == 1:
            return found[0]
        # Where both ends stress a point alike, the lesser swing comes twice in each cycle.
        twice = [self._swing(end, states[2], 2 * cycles) for end in states[:2]]
        lesser = _chosen(twice, np.argmax([each.load_factor for each in twice], axis=0))
        lesser.life[:] /= 2
        found.append(lesser)
        return _chosen(found, np.argmin([each.load_factor for each in found], axis=0))

    def _swing(self, high: Floats, low: Floats, cycles: float) -> FatigueFields:
        assert self.curve
        ultimate, elastic = self.material.ultimate_strength, self.material.elastic_limit
        if self._solid:  # as a plain pull whose amplitude and mean use as much of the strength
            amplitude = np.maximum(*(self.usage(s * (high - low) / 2, "ultimate") for s in (1, -1)))
            mean, pull = self.usage((high + low) / 2, "ultimate"), ultimate * np.eye(6)[0]
            high, low = np.outer(mean + amplitude, pull), np.outer(mean - amplitude, pull)
        return assess_fatigue(
            high, low, self.curve, ultimate, cycles, self.settings.correction, elastic
        )


def _chosen(options: Sequence[FatigueFields], choice: np.ndarray) -> FatigueFields:
    names = (each.name for each in fields(FatigueFields))
    return FatigueFields(
        *(np.choose(choice, [getattr(o, name) for o in options]) for name in names)
    )
