"""The rigid motions that supports and joints leave free, found and named before any solve.

Bodies that are bonded together form a cluster. A motion is six numbers for each cluster: a
translation, and a rotation about its centre scaled by its radius.
"""

import numpy as np
from scipy import sparse

from limbwright.core.arrays import Floats, Integers, format_vector
from limbwright.core.errors import InputError
from limbwright.fea.constraints.joints import Patch, connected_groups
from limbwright.fea.elements.surface import unit
from limbwright.meshing.mesh import Mesh

# A motion is free if it moves the restraints by less than this share of its own size.
_FREE = 1e-6
# The same for closed contacts. A meshed pin is not quite round, and would seem to hold a linkage.
FREE_IN_CONTACT = 1e-4


class Clusters:
    def __init__(self, mesh: Mesh, patches: list[Patch]) -> None:
        self._mesh = mesh
        bonded = [patch.joint.bodies for patch in patches if patch.joint.kind == "bonded"]
        pairs = np.array([mesh.bodies.index(b) for pair in bonded for b in pair], dtype=int)
        self.of_body = connected_groups(pairs[::2], pairs[1::2], len(mesh.bodies))
        self.count = int(self.of_body.max()) + 1
        self._of_node = self.of_body[mesh.node_body]
        corners = mesh.points[mesh.triangles[:, :3]]
        self.centres, self.radii = np.empty((self.count, 3)), np.empty(self.count)
        for cluster in range(self.count):
            own = corners[self.of_body[mesh.triangle_body] == cluster]
            middles = own.mean(axis=1)
            areas = np.linalg.norm(np.cross(own[:, 1] - own[:, 0], own[:, 2] - own[:, 0]), axis=1)
            self.centres[cluster] = areas @ middles / areas.sum()
            self.radii[cluster] = np.linalg.norm(middles - self.centres[cluster], axis=1).max()

    def restrained_by(self, rows: sparse.csr_array) -> Floats:
        """(rows, 6 × clusters): what each row on the mesh's displacements makes of a motion."""
        entries = rows.tocoo()
        node, axis = np.divmod(entries.col, 3)
        force = np.eye(3)[axis] * entries.data[:, None]
        work = np.c_[force, np.cross(self._arms(node), force)]
        slot = (entries.row * self.count + self._of_node[node]) * 6
        size = rows.shape[0] * self.count * 6
        totals = np.bincount((slot[:, None] + np.arange(6)).ravel(), work.ravel(), size)
        return totals.astype(float).reshape(rows.shape[0], self.count * 6)

    def displacement(self, motion: Floats) -> Floats:
        own = motion.reshape(-1, 6)[self._of_node]
        return own[:, :3] + np.cross(own[:, 3:], self._arms(np.arange(len(own))))

    def _arms(self, nodes: Integers) -> Floats:
        cluster = self._of_node[nodes]
        return (self._mesh.points[nodes] - self.centres[cluster]) / self.radii[cluster, None]

    def names(self, clusters: Integers | list[int]) -> str:
        bodies = np.flatnonzero(np.isin(self.of_body, clusters))
        return ", ".join(f'"{self._mesh.bodies[body]}"' for body in bodies)

    def describe(self, motions: Floats) -> str:
        """Which bodies move in `motions` (6 × clusters, any number), and how."""
        blocks = motions.reshape(self.count, 6, -1)
        sizes = np.linalg.norm(blocks, axis=(1, 2))
        bodies_by_motion: dict[str, list[int]] = {}
        for cluster in np.flatnonzero(sizes > 1e-3 * sizes.max()).tolist():
            words = self._in_words(cluster, blocks[cluster] / sizes[cluster])
            bodies_by_motion.setdefault(words, []).append(cluster)
        return "; ".join(f"{self.names(c)} can {words}" for words, c in bodies_by_motion.items())

    def refusal(self, motions: Floats) -> InputError:
        return InputError(
            f"The model is free to move: {self.describe(motions)}. "
            "Add a support or a joint that stops this."
        )

    def _in_words(self, cluster: int, motions: Floats) -> str:
        basis, sizes, _ = np.linalg.svd(motions, full_matrices=False)
        basis = basis[:, sizes > 1e-3]
        if basis.shape[1] == 6:
            return "move and turn in every direction"
        axes, sizes, mixes = np.linalg.svd(basis[3:])
        turning = int((sizes > 1e-3).sum())
        slides = basis[:3] @ mixes[turning:].T
        phrases = []
        if slides.shape[1] == 1:
            phrases.append(f"slide along {_direction(slides[:, 0])}")
        elif slides.shape[1] == 2:
            phrases.append(f"slide at right angles to {_direction(np.cross(*slides.T))}")
        elif slides.shape[1] == 3:
            phrases.append("slide in every direction")
        for axis, mix in zip(axes.T[:turning], mixes, strict=False):
            shift, spin = np.split(basis @ mix, 2)
            pivot = self.centres[cluster] + self.radii[cluster] * np.cross(spin, shift) / (
                spin @ spin
            )
            phrases.append(f"turn about {_direction(axis)} through {format_vector(pivot)}")
        return " and ".join(phrases)


def free_motions(restraints: Floats, share: float = _FREE) -> Floats:
    """An orthonormal basis, in columns, of the motions that move no row of `restraints`."""
    squares, motions = np.linalg.eigh(restraints.T @ restraints)
    return motions[:, squares < share**2 * max(len(restraints), 1)]


def determinate_rows(moved: Floats) -> Integers:
    """Of `moved` (rows, motions), one row for each motion, so that together they stop them all.

    Springs on them are statically determinate: unless a load drives one of the motions, they
    carry no force and change no stress.
    """
    moved, chosen = moved.copy(), []
    for _ in range(moved.shape[1]):
        chosen.append(int(np.einsum("ij,ij->i", moved, moved).argmax()))
        stopped = unit(moved[chosen[-1]])
        moved -= np.outer(moved @ stopped, stopped)
    return np.array(chosen, dtype=int)


def is_pin_motion(motions: Floats) -> bool:
    """Whether one cluster's `motions` (6, any) only spin it about its own axis and slide along."""
    axis = np.linalg.svd(motions[3:])[0][:, 0]
    across = (np.eye(3) - np.outer(axis, axis)) @ motions.reshape(2, 3, -1)
    return bool(np.abs(motions[3:]).max() > 0.1 and np.abs(across).max() < 0.02)


def _direction(vector: Floats) -> str:
    vector = unit(vector)
    largest = int(np.abs(vector).argmax())
    if abs(vector[largest]) > 0.9999:
        return "xyz"[largest]
    return format_vector(vector * np.sign(vector[largest]), 2)
