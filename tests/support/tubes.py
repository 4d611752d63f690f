"""A coarse tube of 30 × 2 × 250 mm in 7075, with its closed-form properties."""

import math

MODULUS, POISSON, DENSITY = 71_700.0, 0.33, 2810e-12
LENGTH, RADIUS = 250.0, 15.0
AREA = math.pi * (15**2 - 13**2)
INERTIA = math.pi / 4 * (15**4 - 13**4)
KNEE = 360.0


def tube_study(**tables):
    parameters = {"outer_diameter": 30, "wall": 2, "length": LENGTH, "knee_distance": KNEE - LENGTH}
    return {
        "model": {"design": "pylon", "material": "al-7075-t6", "parameters": parameters},
        "mesh": {"size": 12, "curvature": 12},
        **tables,
    }
