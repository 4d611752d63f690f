"""Limbs whose volume and girth are known in closed form, and the flaws of a real scan."""

from dataclasses import dataclass

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation


@dataclass(frozen=True)
class Limb:
    """A cone on a half-ellipsoid, with its end at the origin. Sections are `oval` times as deep
    as they are wide, and have the area of a circle of `radius(level)`."""

    length: float = 220.0
    end_radius: float = 42.0
    end_height: float = 40.0
    taper: float = 0.06
    oval: float = 1.0

    def radius(self, level):
        below = np.clip(level / self.end_height, 0, 1)
        widening = self.taper * np.maximum(level - self.end_height, 0)
        return self.end_radius * np.sqrt(1 - (1 - below) ** 2) + widening

    def volume(self, level):
        low, high = self.end_radius, self.radius(level)
        cone = (level - self.end_height) * (low**2 + low * high + high**2) / 3
        return np.pi * (2 / 3 * low**2 * self.end_height + cone)

    def mesh(self, top="open"):
        turn = np.linspace(0, np.pi / 2, 25)[1:]
        side = np.linspace(self.end_height, self.length, 61)[1:]
        levels = np.r_[0, self.end_height * (1 - np.cos(turn)), side]
        profile = np.c_[self.radius(levels), levels]
        if top != "open":
            rise = {"flat": 0.0, "rounded": 0.5}[top] * np.sin(turn)
            lid = profile[-1, 0] * np.c_[np.cos(turn).round(12), rise] + (0, self.length)
            profile = np.vstack([profile, lid])
        mesh = trimesh.creation.revolve(profile, sections=120)
        mesh.vertices *= np.sqrt([self.oval, 1 / self.oval, 1])
        return mesh


SHANK = Limb()
THIGH = Limb(length=240, end_radius=68, end_height=62, taper=0.11, oval=1.1)


def spoiled(mesh, seed=0):
    """With 0.3 mm of noise, three holes, some spikes, and two stray bodies."""
    random = np.random.default_rng(seed)
    points = mesh.vertices + mesh.vertex_normals * random.normal(0, 0.3, (len(mesh.vertices), 1))
    spikes = random.choice(len(points), 15)
    points[spikes] += 12 * mesh.vertex_normals[spikes]
    middles = mesh.triangles_center
    side = middles[(middles[:, 2] > 50) & (middles[:, 2] < 170)]
    gaps = np.linalg.norm(middles[:, None] - random.choice(side, 3), axis=2).min(axis=1)
    strays = [
        trimesh.creation.icosphere(2, 15).apply_translation((150, 0, 60)),
        trimesh.creation.box((40, 30, 4)).apply_translation((0, 20, -50)),
    ]
    return trimesh.util.concatenate([trimesh.Trimesh(points, mesh.faces[gaps > 9]), *strays])


def pose(seed, scale=1.0):
    """A turn and a shift, as a 4 × 4 matrix."""
    random = np.random.default_rng(seed)
    matrix = np.eye(4)
    matrix[:3, :3] = scale * Rotation.from_quat(random.normal(size=4)).as_matrix()
    matrix[:3, 3] = scale * random.uniform(-900, 900, 3)
    return matrix


def saved(mesh, path, matrix=None):
    (mesh if matrix is None else mesh.copy().apply_transform(matrix)).export(path)
    return str(path)


def aop_text(limb, marks=(("MPT", 30.0, 140.0),)):
    """A round limb on 36 spokes and uneven slices. Each mark has an angle and a height."""
    levels = np.r_[0.1, 0.5, 1, 2, 3, 5, 7, np.arange(10, limb.length + 1, 5)]
    lines = ["AAOP1", "AAOP1", "Made by formula", "END COMMENTS", "CYLINDRICAL", "LEFT", len(marks)]
    for name, angle, height in marks:
        lines += [name, 1, f"{limb.radius(height):.3f}", angle, height]
    lines += [36, 10, len(levels), 0, *levels]
    lines += [f"{radius:.3f}" for radius in np.repeat(limb.radius(levels), 36)]
    return "\n".join(map(str, lines)) + "\n"
