"""The L bracket, as a study's model script."""

from limbwright.geometry.design import Part
from limbwright.studies.verification.shapes import bracket


def build(fillet: float = 0.0) -> Part:
    return bracket(leg=70, depth=20, thickness=5, fillet=fillet)
