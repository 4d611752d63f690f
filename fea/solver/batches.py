"""Elements in batches for the vector units, and batches in shares for the threads."""

import itertools
from dataclasses import dataclass

import numpy as np
from numba import get_num_threads

from limbwright.core.arrays import Floats, Integers

LANES = 32  # elements in a batch


@dataclass(frozen=True, eq=False)
class Batches:
    """Each thread adds only to nodes that its share is the first to use.

    What it owes to an earlier share's node goes to a spare row past the last node, and is
    added in afterwards. So an output needs `rows` rows, and no lock.
    """

    element: Integers  # (batches × LANES,) of the mesh; the last one is repeated as padding
    element_count: int
    # (any, 10): the nodes of every element, then the output rows of those batches that differ
    indices: Integers
    first_target: Integers  # (batches,) where in `indices` each finds its output rows
    shares: Integers  # (threads + 1,) the first batch of each
    node_count: int
    spare_nodes: Integers  # the node for which each spare row stands

    @classmethod
    def of(cls, tets: Integers, order: Integers, node_of: Integers) -> "Batches":
        element = np.pad(order, (0, -len(order) % LANES), mode="edge")
        nodes = np.take(node_of.astype(np.uint32), np.take(tets, element, axis=0))
        nodes = nodes.reshape(-1, 10 * LANES)
        shares = np.linspace(0, len(nodes), get_num_threads() + 1).astype(np.int64)
        lowest, used = nodes.min(axis=1), np.r_[0, np.maximum.accumulate(nodes.max(axis=1)) + 1]
        first_target, indices = np.arange(len(nodes)), [nodes]
        spare_nodes: list[Integers] = []
        for start, stop in itertools.pairwise(shares):
            differing = start + np.flatnonzero(lowest[start:stop] < used[start])
            targets = nodes[differing]
            is_foreign = targets < used[start]
            foreign, index = np.unique(targets[is_foreign], return_inverse=True)
            targets[is_foreign] = used[-1] + sum(map(len, spare_nodes)) + index
            first_target[differing] = sum(map(len, indices)) + np.arange(len(differing))
            indices.append(targets)
            spare_nodes.append(foreign)
        return cls(
            element=element,
            element_count=len(order),
            indices=np.concatenate(indices).reshape(-1, 10),
            first_target=first_target * LANES,
            shares=shares,
            node_count=int(used[-1]),
            spare_nodes=np.concatenate(spare_nodes),
        )

    @property
    def nodes(self) -> Integers:
        return self.indices[: self.element_count]

    @property
    def count(self) -> int:
        return len(self.element) // LANES

    @property
    def rows(self) -> int:
        return self.node_count + len(self.spare_nodes)

    def by_lane(self, values: Floats, dtype: type[np.floating]) -> Floats:
        """From (batches × LANES, ...) to (batches, values × LANES): the lane varies fastest."""
        batched = values.reshape(len(values) // LANES, LANES, int(np.prod(values.shape[1:])))
        flat = np.ascontiguousarray(batched.transpose(0, 2, 1), dtype)
        return flat.reshape(len(flat), flat.shape[1] * LANES)

    def folded(self, output: Floats) -> Floats:
        """The nodes' rows of `output`, with its spare rows added in."""
        np.add.at(output, self.spare_nodes, output[self.node_count :])
        return output[: self.node_count]
