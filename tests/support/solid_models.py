"""Models from CadQuery shapes, built in the test's own process."""

import cadquery as cq
import numpy as np

from limbwright.geometry.design import Assembly, Part
from limbwright.geometry.measuring import measure


def model_of(shape=None, **shapes):
    """One body called "part", or several by name."""
    if shape is not None:
        return measure(Part(shape.solids().val()))
    return measure(Assembly({name: Part(each.solids().val()) for name, each in shapes.items()}))


def box(x, y, z, at=(0, 0, 0)):
    """With its lowest corner at `at`."""
    return cq.Workplane().box(x, y, z, centered=False).translate(at)


def faces_at(model, axis, value, body=None):
    """The numbers of the flat faces that lie at one coordinate."""
    return tuple(
        face.number
        for face in model.faces
        if np.allclose(np.array(face.bounds)[:, "xyz".index(axis)], value, atol=1e-4)
        and body in (None, face.body)
    )
