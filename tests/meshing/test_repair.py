import numpy as np
import pytest

from limbwright.meshing.jacobians import scaled_jacobians, shape_gradients, shape_qualities
from limbwright.meshing.mesh import TET_EDGES
from limbwright.meshing.repair import repair_elements

TET = np.arange(10)[None]


def regular():
    corners = np.array([[1.0, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1]])
    return np.vstack([corners, corners[np.array(TET_EDGES)].mean(axis=1)])


def sampled_jacobians(points):
    places = np.vstack([np.eye(4), np.random.default_rng(0).dirichlet([0.3] * 4, 3000)])
    return np.linalg.det(points.T @ shape_gradients(places))


def test_a_regular_element_scores_one_and_its_mirror_image_minus_one():
    for sign in (1, -1):
        assert shape_qualities(sign * regular(), TET) == pytest.approx([sign])
        assert scaled_jacobians(sign * regular(), TET) == pytest.approx([sign])


def test_the_bound_never_passes_a_tangled_element():
    random, outcomes = np.random.default_rng(1), set()
    for _ in range(60):
        points = regular() + random.normal(scale=0.17, size=(10, 3))
        bound, sampled = scaled_jacobians(points, TET)[0], sampled_jacobians(points)
        assert bound <= max(sampled.min() / sampled.max(), 0) + 1e-12
        outcomes.add(bound > 0)
    assert outcomes == {True, False}


@pytest.mark.parametrize("others_pinned", [False, True])
def test_the_surface_gives_way_only_when_inner_edges_cannot(others_pinned):
    points = regular()
    points[4] *= -0.2  # the edge bulges right through its element
    before = points.copy()
    assert sampled_jacobians(points).min() < 0
    pinned = (np.arange(10) <= 4) | others_pinned
    _, repaired = repair_elements(points, TET, pinned, np.zeros((10, 3)))
    assert repaired == 1
    assert sampled_jacobians(points).min() > 0
    assert np.array_equal(points[:4], before[:4])
    assert np.array_equal(points[4], before[4]) != others_pinned
