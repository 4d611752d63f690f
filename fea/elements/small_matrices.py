"""Three-vectors and 3 × 3 matrices as tuples, which compiled code keeps in registers."""

from limbwright.core.arrays import Floats, Integers, Vector
from limbwright.fea.elements.compiling import inlined
from limbwright.fea.elements.shape_functions import SHAPE_GRADIENTS

Matrix = tuple[Vector, Vector, Vector]  # by rows


@inlined
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@inlined
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@inlined
def plus_outer(matrix: Matrix, a: Vector, b: Vector) -> Matrix:
    return plus(matrix[0], a[0], b), plus(matrix[1], a[1], b), plus(matrix[2], a[2], b)


@inlined
def apply(a: Matrix, x: Vector) -> Vector:
    return dot(a[0], x), dot(a[1], x), dot(a[2], x)


@inlined
def transpose(a: Matrix) -> Matrix:
    return (a[0][0], a[1][0], a[2][0]), (a[0][1], a[1][1], a[2][1]), (a[0][2], a[1][2], a[2][2])


@inlined
def times_transposed(a: Matrix, b: Matrix) -> Matrix:
    return apply(b, a[0]), apply(b, a[1]), apply(b, a[2])


@inlined
def times(a: Matrix, b: Matrix) -> Matrix:
    return times_transposed(a, transpose(b))


@inlined
def adjugate(a: Matrix) -> tuple[Matrix, float]:
    """The inverse times the determinant, and the determinant."""
    first = cross(a[1], a[2])
    return transpose((first, cross(a[2], a[0]), cross(a[0], a[1]))), dot(a[0], first)


@inlined
def inverse(a: Matrix) -> tuple[Matrix, float]:
    """The inverse and the determinant."""
    (x, y, z), determinant = adjugate(a)
    factor = 1 / determinant
    return (scaled(x, factor), scaled(y, factor), scaled(z, factor)), determinant


@inlined
def row_of(array: Floats, index: int) -> Vector:
    return array[index, 0], array[index, 1], array[index, 2]


@inlined
def set_row(array: Floats, index: int, values: Vector) -> None:
    array[index, 0], array[index, 1], array[index, 2] = values


@inlined
def offset(field: Floats, node: int, origin: int) -> Vector:
    return plus(row_of(field, node), -1.0, row_of(field, origin))


@inlined
def reference_gradient(field: Floats, tets: Integers, element: int, point: int) -> Matrix:
    """∂field_i/∂ξ_k at a quadrature point. For the field of positions it is the Jacobian."""
    x = y = z = (0.0, 0.0, 0.0)
    for node in range(1, 10):
        # Differences lose no digits far from the origin.
        value = offset(field, tets[element, node], tets[element, 0])
        slope = (
            SHAPE_GRADIENTS[point, 0, node],
            SHAPE_GRADIENTS[point, 1, node],
            SHAPE_GRADIENTS[point, 2, node],
        )
        x, y, z = plus(x, value[0], slope), plus(y, value[1], slope), plus(z, value[2], slope)
    return x, y, z


@inlined
def bow(points: Floats, start: int, middle: int, end: int) -> Vector:
    """How far a mid-side node lies from the middle of the straight side."""
    return plus(offset(points, middle, start), -0.5, offset(points, end, start))


@inlined
def is_side_curved(points: Floats, start: int, middle: int, end: int) -> bool:
    away, side = bow(points, start, middle, end), offset(points, end, start)
    return dot(away, away) > 1e-22 * dot(side, side)
