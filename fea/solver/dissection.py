"""The order in which a direct solve eliminates the nodes, and the dense fronts that follow from it.

METIS dissects the graph of the corner nodes alone, which is several times faster and as good. A
mid-side node goes with the earlier end of its side.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pymetis
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.compiling import kernel
from limbwright.fea.elements.shape_functions import EDGES

# A front joins its parent if that stores no more than this share of zeros. Small ones gain most.
_SMALL_FRONT, _ZEROS_IF_SMALL, _ZEROS = 16, 0.2, 0.04


@dataclass(frozen=True, eq=False)
class Fronts:
    """Children come before their parent. The last front holds what is kept, and not eliminated."""

    rank: Integers  # (nodes + kept,) each one's place in the order
    starts: Integers  # (fronts + 1,) the first rank that each eliminates
    border_starts: Integers
    borders: Integers  # the later ranks to which each front is coupled, rising
    parent: Integers

    @cached_property
    def sizes(self) -> tuple[Floats, Floats]:
        """The unknowns that each front eliminates, and those of its border."""
        return 3.0 * np.diff(self.starts)[:-1], 3.0 * np.diff(self.border_starts)[:-1]

    @cached_property
    def entries(self) -> Integers:
        """Of the factor, in each front."""
        own, border = self.sizes
        return (own * (own + 1) / 2 + own * border).astype(np.int64)

    @property
    def operations(self) -> float:
        own, border = self.sizes
        return float((own**3 / 3 + own * border * (own + border)).sum())


def dissect(tets: Integers, couplings: sparse.csr_array, kept: sparse.csr_array) -> Fronts:
    """Each row of `couplings` ties its nodes together. Each of `kept` is a node of its own."""
    count = couplings.shape[1]
    step = np.r_[_corner_steps(tets, couplings), np.zeros(kept.shape[0], np.int64)]
    step[count:] = step.max() + 1
    # Once its first node is gone, the others of an element are coupled anyway.
    elements = sparse.csr_array(
        (np.ones(tets.size), tets.ravel(), 10 * np.arange(len(tets) + 1)), (len(tets), count)
    )
    cliques = sparse.vstack([elements, couplings[np.diff(couplings.indptr) > 0]], format="csr")
    first = np.minimum.reduceat(step[cliques.indices], cliques.indptr[:-1])
    attached = kept.tocoo()
    steps = np.r_[np.repeat(first, np.diff(cliques.indptr)), step[attached.col]]
    nodes = np.r_[cliques.indices, count + attached.row]
    last = int(step[:count].max()) + 1
    front = _amalgamated(_fronts(step, last + 1, steps, nodes))
    return _fronts(front[step], int(front[-1]) + 1, front[steps], nodes)


def _corner_steps(tets: Integers, couplings: sparse.csr_array) -> Integers:
    corners, own = np.unique(tets[:, :4], return_inverse=True)
    elements = sparse.csr_array((np.ones(own.size), own.ravel(), 4 * np.arange(len(tets) + 1)))
    cliques = sparse.vstack([elements, couplings[:, corners]], format="csr")
    graph = (cliques.T @ cliques).tocsr()
    graph.setdiag(0)
    graph.eliminate_zeros()
    adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices)
    step = np.zeros(couplings.shape[1], np.int64)
    step[corners] = pymetis.nested_dissection(adjacency)[1]
    step[tets[:, 4:]] = step[tets[:, EDGES]].min(axis=2)
    return step


def _fronts(front_of: Integers, count: int, fronts: Integers, nodes: Integers) -> Fronts:
    """The elements and springs couple each of the `fronts` to that of the `nodes`."""
    order = np.argsort(front_of, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    starts = np.r_[0, np.cumsum(np.bincount(front_of, minlength=count))]
    links = sparse.csr_array((np.ones(len(nodes), bool), (fronts, rank[nodes])), (count, len(rank)))
    border_starts, parent = np.zeros(count + 1, np.int64), np.full(count, count - 1)
    scratch = np.empty(len(rank), np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    pattern = links.indptr.astype(np.int64), links.indices.astype(np.int64)
    borders = np.empty(16 * len(rank), np.int64)
    while not _merge_borders(
        starts, front_of[order], *pattern, *scratch, parent, border_starts, borders
    ):
        borders = np.empty(4 * len(borders), np.int64)
    owner = np.repeat(np.arange(count), np.diff(border_starts)) * len(rank)
    return Fronts(
        rank, starts, border_starts, np.sort(owner + borders[: len(owner)]) - owner, parent
    )


@kernel
def _merge_borders(
    starts: Integers,
    front_at: Integers,
    link_starts: Integers,
    links: Integers,
    seen_by: Integers,
    eldest: Integers,
    sibling: Integers,
    parent: Integers,
    border_starts: Integers,
    borders: Integers,
) -> bool:
    """A front's border is its links and its children's borders. False if `borders` is too short."""
    for at in range(len(seen_by)):
        seen_by[at] = -1
    for front in range(len(eldest)):
        eldest[front] = -1
    filled = 0
    for front in range(len(parent)):
        if filled + len(seen_by) > len(borders):
            return False
        source, child, up = links[link_starts[front] : link_starts[front + 1]], -1, len(parent) - 1
        while True:
            for at in source:
                if at >= starts[front + 1] and seen_by[at] != front:
                    seen_by[at], borders[filled], up = front, at, min(up, front_at[at])
                    filled += 1
            child = eldest[front] if child < 0 else sibling[child]
            if child < 0:
                break
            source = borders[border_starts[child] : border_starts[child + 1]]
        border_starts[front + 1], parent[front] = filled, up
        sibling[front], eldest[up] = eldest[up], front
    return True


def _amalgamated(fronts: Fronts) -> Integers:
    """For each front, the number of the larger one that takes it in."""
    own, border = np.diff(fronts.starts).tolist(), np.diff(fronts.border_starts).tolist()
    last = len(own) - 1
    zeros, host = [0] * len(own), list(range(len(own)))
    for front, up in enumerate(fronts.parent[:-1].tolist()):
        size = own[front] + own[up]
        wasted = zeros[front] + zeros[up] + own[front] * (own[up] + border[up] - border[front])
        allowed = _ZEROS_IF_SMALL if size <= _SMALL_FRONT else _ZEROS
        if up != last and wasted <= allowed * size * (size / 2 + border[up]):
            own[up], zeros[up], host[front] = size, wasted, up
    for front in range(last, -1, -1):
        host[front] = host[host[front]]
    hosts = np.array(host)
    left = np.flatnonzero(hosts == np.arange(len(own)))[:-1]
    tree = sparse.csr_array(
        (np.ones(len(left)), (hosts[fronts.parent[left]], left)), (len(own),) * 2
    )
    number = np.empty(len(own), np.int64)
    number[depth_first_order(tree, last)[0][::-1]] = np.arange(len(left) + 1)
    return number[hosts]
