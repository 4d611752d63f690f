"""An L bracket as a study: held at the end of one leg, and pushed at the end of the other."""

import numpy as np
from scipy.spatial.transform import Rotation

from limbwright.geometry.design import Part
from limbwright.geometry.measuring import measure
from limbwright.studies.study import Study
from limbwright.studies.verification.shapes import bracket

TILT = np.array([0.4, -0.7, 0.5])  # a rotation vector


def study_of(supports, loads, material="al-7075-t6", **tables):
    """For a model that is passed to `run` or `converge`."""
    return Study(
        {
            "model": {"design": "pylon", "material": material},
            "support": supports,
            "case": [{"name": "load", "load": loads}],
            **tables,
        }
    )


def bracket_study(fillet, size=1.0, rotated=False, force=500.0, **tables):
    """The study and its model. Stresses are the same at every `size`."""
    part = bracket(60 * size, 15 * size, 4 * size, fillet * size)
    push = np.array([0, -force * size**2, 0])
    if rotated:
        import cadquery as cq

        angle = np.degrees(np.linalg.norm(TILT))
        place = cq.Location(cq.Vector(100, -40, 70), cq.Vector(*TILT), angle)
        faces = {name: [face.moved(place) for face in own] for name, own in part.faces.items()}
        part, push = Part(part.solid.moved(place), faces), Rotation.from_rotvec(TILT).apply(push)
    loads = [{"on": "x-max", "force": push.tolist()}]
    return study_of([{"on": "y-max"}], loads, **tables), measure(part)
