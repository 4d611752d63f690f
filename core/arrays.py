"""Names for the array and vector types that pass between the stages."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = tuple[float, float, float]
Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def as_vector(values: Any) -> Vector:
    """Any three numbers as plain floats, fit for JSON."""
    x, y, z = values
    return float(x), float(y), float(z)


def format_vector(values: Any, digits: int = 1) -> str:
    """A point or a direction for a message: "(1, 0, 12.5)"."""
    return "(" + ", ".join(f"{round(float(v), digits) + 0.0:g}" for v in values) + ")"
