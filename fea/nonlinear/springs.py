"""Every spring of a nonlinear model: contact, bolts, beds, gauges, and last the end fittings."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Flags, Floats
from limbwright.fea.constraints.friction import Friction, secant_stiffness
from limbwright.fea.constraints.mechanisms import FREE_IN_CONTACT, determinate_rows, free_motions
from limbwright.fea.elements.factored_stiffness import StiffnessTerm


class SpringGroup(Protocol):
    def __len__(self) -> int: ...

    def linearised(self, displacement: Floats) -> tuple[Floats, sparse.csr_array]:
        """The openings, less any constant, and their derivative."""

    def turning_stiffness(self, displacement: Floats, tensions: Floats) -> StiffnessTerm | None:
        """The tensions times the openings' second derivative."""


@dataclass(frozen=True, eq=False)
class FixedRows:
    """Springs whose directions do not turn."""

    rows: sparse.csr_array

    def __len__(self) -> int:
        return int(self.rows.shape[0])

    def linearised(self, displacement: Floats) -> tuple[Floats, sparse.csr_array]:
        return self.rows @ displacement.ravel(), self.rows

    def turning_stiffness(self, displacement: Floats, tensions: Floats) -> None:
        return None


@dataclass(frozen=True, eq=False)
class TurningSprings:
    """On the solver's nodes. The groups see the displacement plus the `imperfection`."""

    groups: tuple[SpringGroup, ...]
    imperfection: Floats
    stiffness: Floats
    gap: Floats  # added to the groups' openings
    is_one_sided: Flags
    pull: Floats  # a tension that does not depend on the opening: a bolt's, while it is tightened
    loose_openings: Floats  # (springs, motions) in the rigid motions that only contact stops
    friction: Friction | None = None

    def linearised(self, displacement: Floats) -> tuple[Floats, sparse.csr_array]:
        parts = [group.linearised(displacement + self.imperfection) for group in self.groups]
        openings = self.gap + np.concatenate([part[0] for part in parts])
        if len(parts) == 1:
            return openings, parts[0][1]
        return openings, sparse.csr_array(sparse.vstack([part[1] for part in parts], format="csr"))

    def engaged(self, openings: Floats) -> Flags:
        return ~self.is_one_sided | (openings <= 0)

    def secant(self, openings: Floats) -> Floats:
        return secant_stiffness(self.stiffness, self.is_one_sided, self.friction, openings)

    def tensions(self, openings: Floats, predicted: Floats | None = None) -> Floats:
        """The `predicted` openings say which springs are closed, and which slip."""
        return self.secant(openings if predicted is None else predicted) * openings + self.pull

    def turning_stiffness(self, displacement: Floats, tensions: Floats) -> list[StiffnessTerm]:
        terms = [
            group.turning_stiffness(displacement + self.imperfection, own)
            for group, own in zip(self.groups, np.split(tensions, self._ends), strict=False)
            if own.any()
        ]
        return [term for term in terms if term is not None]

    def tethers(self, engaged: Flags) -> Flags:
        """Just enough of the open springs that no body would float, were they closed."""
        chosen = np.zeros_like(engaged)
        if self.loose_openings.size:
            floating = free_motions(
                self.loose_openings[engaged & self.is_one_sided], FREE_IN_CONTACT
            )
            moved = self.loose_openings @ floating * self.is_one_sided[:, None]
            chosen[determinate_rows(moved)] = True
        return chosen & ~engaged

    def with_group(
        self, group: SpringGroup, stiffness: Floats, slack_at: Floats
    ) -> "TurningSprings":
        """With more two-sided springs, which carry nothing at the displacement `slack_at`."""
        more = (0, len(group))
        return replace(
            self,
            groups=(*self.groups, group),
            stiffness=np.r_[self.stiffness, stiffness],
            gap=np.r_[self.gap, -group.linearised(slack_at + self.imperfection)[0]],
            is_one_sided=np.pad(self.is_one_sided, more),
            pull=np.pad(self.pull, more),
            loose_openings=np.pad(self.loose_openings, (more, (0, 0))),
        )

    @cached_property
    def _ends(self) -> list[int]:
        return np.cumsum([len(group) for group in self.groups]).tolist()
