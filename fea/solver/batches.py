"""Elements in batches for the vector units, and batches in shares for the threads."""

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
    nodes: Integers  # (batches × LANES, 10)
    targets: Integers  # like `nodes`, but with the spare rows
    shares: Integers  # (threads + 1,) the first batch of each
    node_count: int
    spare_nodes: Integers  # the node for which each spare row stands

    @classmethod
    def of(cls, tets: Integers, order: Integers, node_of: Integers) -> "Batches":
        element = np.pad(order, (0, -len(order) % LANES), mode="edge")
        nodes = node_of.astype(np.uint32)[tets[element]]
        shares = np.linspace(0, len(element) // LANES, get_num_threads() + 1).astype(np.int64)
        node_count = next_row = int(nodes.max()) + 1
        targets, spare_nodes = nodes.copy(), [np.empty(0, np.uint32)]
        for start, stop in zip(shares[1:-1] * LANES, shares[2:] * LANES, strict=True):
            own = targets[start:stop]
            is_foreign = own <= nodes[:start].max() if start else np.zeros(own.shape, dtype=bool)
            foreign, index = np.unique(own[is_foreign], return_inverse=True)
            own[is_foreign] = next_row + index
            next_row += len(foreign)
            spare_nodes.append(foreign)
        spare = np.concatenate(spare_nodes)
        return cls(element, len(order), nodes, targets, shares, node_count, spare)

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
