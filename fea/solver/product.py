"""The stiffness matrix times a vector, with no matrix.

A batch passes through gather, gradient, material law, weak form and scatter. The middle three
run over flat arrays with the element innermost, which is what lets the compiler vectorise them.
The only geometry is √(weight × det J) J⁻¹ at the four quadrature points, or once where a
whole batch is straight.
"""

import numpy as np
from numba import prange

from limbwright.core.arrays import Floats, Integers, Vector
from limbwright.fea.elements.compiling import inlined, kernel, prefetch, threaded_kernel
from limbwright.fea.elements.shape_functions import POINTS
from limbwright.fea.elements.small_matrices import (
    Matrix,
    apply,
    plus,
    times,
    times_transposed,
    transpose,
)
from limbwright.fea.solver.batches import LANES

ISOTROPIC, ANISOTROPIC, PRESTRESSED, TANGENT = 0, 1, 2, 3
# At each point of a TANGENT batch: the stress, then the moduli among the normal strains and among
# the shears, each as a symmetric tensor, then the 3 × 3 moduli between the two.
TANGENT_CONSTANTS = 27

# A thread's work array holds 3 × 10 nodal values, then 3 × 4 × 3 values at the points.
_AT_POINTS = 30 * LANES
_WORK = _AT_POINTS + 36 * LANES

# Each quadrature point lies near one corner. This is where the values of each corner's point start.
_BARYCENTRIC = np.vstack([1 - POINTS.sum(axis=0), POINTS])
_BY_CORNER = tuple(3 * LANES * int(point) for point in _BARYCENTRIC.argmax(axis=1))
# In a derivative: of a corner's value, of its sides' values, and of the value next to the point.
GRADIENT_WEIGHTS = 4 * np.array(
    [_BARYCENTRIC.min() - 0.25, _BARYCENTRIC.min(), np.ptp(_BARYCENTRIC)]
)


@threaded_kernel
def add_product(
    indices: Integers,
    first_target: Integers,
    shares: Integers,
    weights: Floats,
    geometry: Floats,
    geometry_starts: Integers,
    laws: Integers,
    constants: Floats,
    constant_starts: Integers,
    x: Floats,
    y: Floats,
) -> None:
    """y += K x. The arrays are flat, and each batch has its start in them."""
    for share in prange(len(shares) - 1):
        work = _aligned(np.empty(_WORK + 16, x.dtype))
        for batch in range(shares[share], shares[share + 1]):
            own = geometry[geometry_starts[batch] : geometry_starts[batch + 1]]
            moduli = constants[constant_starts[batch] :]
            _gather(indices[10 * LANES * batch :], x, work, own)
            _differentiate(weights, work)
            for point in range(4):
                at_point = own[9 * LANES * point % len(own) :]  # a straight batch has only one
                if laws[batch] == ISOTROPIC:
                    _isotropic(at_point, moduli, work, point)
                elif laws[batch] == ANISOTROPIC:
                    _anisotropic(at_point, moduli, work, point)
                elif laws[batch] == PRESTRESSED:
                    _prestressed(at_point, moduli, work, point)
                else:
                    _tangent(at_point, moduli[TANGENT_CONSTANTS * LANES * point :], work, point)
            _integrate(weights, work)
            _scatter(indices[10 * first_target[batch] :], work, y)


@inlined
def _aligned(array: Floats) -> Floats:
    """From its first cache line on, so that no vector straddles two."""
    return array[(64 - np.int64(array.ctypes.data) % 64) % 64 // array.itemsize :]


@kernel
def _gather(nodes: Integers, x: Floats, work: Floats, geometry: Floats) -> None:
    """It also calls for the next batch's data, which then arrives while this one is worked on."""
    share = len(geometry) // LANES
    for lane in range(LANES):
        prefetch(nodes, 10 * (LANES + lane))
        for ahead in range(0, share, 64 // geometry.itemsize):
            prefetch(geometry, len(geometry) + share * lane + ahead)
        for local in range(10):
            at = 3 * np.int64(nodes[10 * lane + local])
            for axis in range(3):
                work[(10 * axis + local) * LANES + lane] = x[at + axis]


@kernel
def _scatter(targets: Integers, work: Floats, y: Floats) -> None:
    for lane in range(LANES):
        for local in range(10):
            at = 3 * np.int64(targets[10 * lane + local])
            for axis in range(3):
                y[at + axis] += work[(10 * axis + local) * LANES + lane]


@kernel
def _differentiate(weights: Floats, work: Floats) -> None:
    """The gradient is linear, so the four points share most of it: a third of the dense work."""
    own, far, near = weights[0], weights[1], weights[2]
    for axis in range(3):
        nodal, out = 10 * axis * LANES, _AT_POINTS + 12 * axis * LANES
        for lane in range(LANES):
            a, b, c = _three(work, nodal + lane)
            d, ab, bc = _three(work, nodal + 3 * LANES + lane)
            ac, ad, bd = _three(work, nodal + 6 * LANES + lane)
            cd = work[nodal + 9 * LANES + lane]
            common = (
                far * (bc + bd - ac - ad) + own * (b - a),
                far * (bc + cd - ab - ad) + own * (c - a),
                far * (bd + cd - ab - ac) + own * (d - a),
            )
            at = out + lane
            _store_three(plus(common, near, (ab - a, ac - a, ad - a)), work, at + _BY_CORNER[0])
            _store_three(plus(common, near, (b - ab, bc - ab, bd - ab)), work, at + _BY_CORNER[1])
            _store_three(plus(common, near, (bc - ac, c - ac, cd - ac)), work, at + _BY_CORNER[2])
            _store_three(plus(common, near, (bd - ad, cd - ad, d - ad)), work, at + _BY_CORNER[3])


@kernel
def _integrate(weights: Floats, work: Floats) -> None:
    """The transpose of `_differentiate`."""
    own, far, near = weights[0], weights[1], weights[2]
    for axis in range(3):
        nodal, out = 10 * axis * LANES, _AT_POINTS + 12 * axis * LANES
        for lane in range(LANES):
            p, q = _flux(work, out + lane + _BY_CORNER[0]), _flux(work, out + lane + _BY_CORNER[1])
            r, s = _flux(work, out + lane + _BY_CORNER[2]), _flux(work, out + lane + _BY_CORNER[3])
            a, b = p[0] + q[0] + r[0] + s[0], p[1] + q[1] + r[1] + s[1]
            c, d = p[2] + q[2] + r[2] + s[2], p[3] + q[3] + r[3] + s[3]
            at = nodal + lane
            work[at] = own * a + near * p[0]
            work[at + LANES] = own * b + near * q[1]
            work[at + 2 * LANES] = own * c + near * r[2]
            work[at + 3 * LANES] = own * d + near * s[3]
            work[at + 4 * LANES] = far * (a + b) + near * (p[1] + q[0])
            work[at + 5 * LANES] = far * (b + c) + near * (q[2] + r[1])
            work[at + 6 * LANES] = far * (a + c) + near * (p[2] + r[0])
            work[at + 7 * LANES] = far * (a + d) + near * (p[3] + s[0])
            work[at + 8 * LANES] = far * (b + d) + near * (q[3] + s[1])
            work[at + 9 * LANES] = far * (c + d) + near * (r[3] + s[2])


@inlined
def _flux(work: Floats, at: int) -> tuple[float, float, float, float]:
    """Towards each of the four corners."""
    x, y, z = _three(work, at)
    return -x - y - z, x, y, z


@inlined
def _isotropic(geometry: Floats, constants: Floats, work: Floats, point: int) -> None:
    for lane in range(LANES):
        to_reference, (x, y, z) = _gradient(geometry, work, point, lane)
        lame, shear = constants[lane], constants[LANES + lane]
        mean, twice = lame * (x[0] + y[1] + z[2]), shear + shear
        normal = mean + twice * x[0], mean + twice * y[1], mean + twice * z[2]
        shears = shear * (x[1] + y[0]), shear * (y[2] + z[1]), shear * (x[2] + z[0])
        _store(times_transposed(_tensor(normal, shears), to_reference), work, point, lane)


@inlined
def _anisotropic(geometry: Floats, constants: Floats, work: Floats, point: int) -> None:
    for lane in range(LANES):
        to_reference, gradient = _gradient(geometry, work, point, lane)
        normal = _hooke(constants, lane, gradient)
        shears = _hooke(constants, 18 * LANES + lane, gradient)
        _store(times_transposed(_tensor(normal, shears), to_reference), work, point, lane)


@inlined
def _prestressed(geometry: Floats, constants: Floats, work: Floats, point: int) -> None:
    """The stress stiffness, ∇v : (∇u σ), where `constants` holds σ at each point."""
    for lane in range(LANES):
        to_reference, gradient = _gradient(geometry, work, point, lane)
        stress = _symmetric(constants, 6 * point * LANES + lane)
        _store(times_transposed(times(gradient, stress), to_reference), work, point, lane)


@inlined
def _tangent(geometry: Floats, constants: Floats, work: Floats, point: int) -> None:
    """On the deformed element: the stiffness of the material and of its stress together."""
    for lane in range(LANES):
        to_reference, (x, y, z) = _gradient(geometry, work, point, lane)
        stretches, slides = (x[0], y[1], z[2]), (x[1] + y[0], y[2] + z[1], x[2] + z[0])
        mixed = _matrix(constants, 18 * LANES + lane, 3 * LANES)
        normal = apply(_symmetric(constants, 6 * LANES + lane), stretches)
        shears = apply(_symmetric(constants, 12 * LANES + lane), slides)
        a, b, c = _tensor(
            _sum(normal, apply(mixed, slides)), _sum(shears, apply(transpose(mixed), stretches))
        )
        p, q, r = times((x, y, z), _symmetric(constants, lane))
        flux = _sum(a, p), _sum(b, q), _sum(c, r)
        _store(times_transposed(flux, to_reference), work, point, lane)


@inlined
def _sum(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def _symmetric(values: Floats, at: int) -> Matrix:
    return _tensor(_three(values, at), _three(values, at + 3 * LANES))


@inlined
def _hooke(moduli: Floats, at: int, gradient: Matrix) -> Vector:
    """Three rows of the 6 × 6 stiffness, times the strain."""
    return (
        _modulus_row(moduli, at, gradient),
        _modulus_row(moduli, at + 6 * LANES, gradient),
        _modulus_row(moduli, at + 12 * LANES, gradient),
    )


@inlined
def _modulus_row(moduli: Floats, at: int, gradient: Matrix) -> float:
    x, y, z = gradient
    (xx, yy, zz), (xy, yz, xz) = _three(moduli, at), _three(moduli, at + 3 * LANES)
    normal = xx * x[0] + yy * y[1] + zz * z[2]
    return normal + xy * (x[1] + y[0]) + yz * (y[2] + z[1]) + xz * (x[2] + z[0])


@inlined
def _tensor(normal: Vector, shears: Vector) -> Matrix:
    xy, yz, xz = shears
    return (normal[0], xy, xz), (xy, normal[1], yz), (xz, yz, normal[2])


@inlined
def _three(values: Floats, at: int) -> Vector:
    return values[at], values[at + LANES], values[at + 2 * LANES]


@inlined
def _matrix(values: Floats, at: int, step: int) -> Matrix:
    return _three(values, at), _three(values, at + step), _three(values, at + 2 * step)


@inlined
def _gradient(geometry: Floats, work: Floats, point: int, lane: int) -> tuple[Matrix, Matrix]:
    to_reference = _matrix(geometry, lane, 3 * LANES)
    reference = _matrix(work, _AT_POINTS + 3 * point * LANES + lane, 12 * LANES)
    return to_reference, times(reference, to_reference)


@inlined
def _store(flux: Matrix, work: Floats, point: int, lane: int) -> None:
    at = _AT_POINTS + 3 * point * LANES + lane
    _store_three(flux[0], work, at)
    _store_three(flux[1], work, at + 12 * LANES)
    _store_three(flux[2], work, at + 24 * LANES)


@inlined
def _store_three(values: Vector, work: Floats, at: int) -> None:
    work[at], work[at + LANES], work[at + 2 * LANES] = values
