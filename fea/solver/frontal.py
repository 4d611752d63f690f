"""A multifrontal Cholesky factor, found in double precision and stored in single.

Rounding a factor changes the energy of a rigid motion only at second order, so the stored one is
a nearly exact preconditioner even for a slender leg, at half the memory and half the time. The
elements go straight into the fronts, and no matrix is assembled. The libraries that can stop
short of the last front, as this must, are not portable.
"""

from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import get_cython_function_address, intrinsic
from scipy import sparse

from limbwright.core.arrays import Floats, Integers
from limbwright.fea.elements.compiling import kernel
from limbwright.fea.elements.elasticity import StiffnessTable
from limbwright.fea.elements.shape_functions import SHAPE_GRADIENTS, WEIGHTS
from limbwright.fea.elements.small_matrices import inverse, reference_gradient
from limbwright.fea.model.stress import TENSOR
from limbwright.fea.solver.dissection import Fronts


class FrontalFactor:
    """Of the elements' stiffness plus `lower`, a lower triangle whose unknowns are in rank order.

    `remainder` is what the last front is left with. Raises ArithmeticError if the rest is not
    positive definite.
    """

    def __init__(
        self,
        fronts: Fronts,
        points: Floats,
        tets: Integers,
        table: StiffnessTable,
        lower: sparse.csc_array,
    ) -> None:
        ranks, placed = fronts.rank[tets], np.empty_like(points)
        placed[fronts.rank[: len(points)]] = points
        order = np.argsort(first := ranks.min(axis=1), kind="stable")
        element_starts = np.searchsorted(first[order], fronts.starts)
        own, border = fronts.sizes
        kept, count = 3 * int(np.diff(fronts.starts)[-1]), len(fronts.parent)
        passed_on = np.r_[border * (border + 1) / 2, 0]
        waiting = np.cumsum(passed_on - np.bincount(fronts.parent, passed_on))
        self._widest = max(int((own + border).max()), kept)
        self._panels = np.empty(fronts.entries.sum(), np.float32)
        self._layout = fronts.starts, fronts.border_starts, fronts.borders
        front = np.zeros(self._widest**2)
        if not _factorise(
            *(*self._layout, fronts.parent),
            *(element_starts, ranks[order], placed, table.matrices, table.row[order]),
            *(lower.indptr.astype(np.int64), lower.indices.astype(np.int64), lower.data),
            *(front, np.empty(int(waiting.max()) + 1), np.empty(count, np.int64)),
            *(np.empty(len(fronts.rank), np.int64), np.empty(self._widest, np.uint32)),
            *(np.empty(1500), *_lapack(), np.zeros(4, np.int32), self._panels),
        ):
            raise ArithmeticError("The stiffness is not positive definite.")
        self.remainder = front[: kept**2].reshape(kept, kept).copy()

    def forward(self, x: Floats) -> None:
        _forward(*self._layout, self._panels, x, np.empty(self._widest, np.float32))

    def backward(self, x: Floats) -> None:
        _backward(*self._layout, self._panels, x, np.empty(self._widest, np.float32))


@cache
def _lapack() -> tuple[Integers, Integers, Floats]:
    """The routines' addresses, and the constants that Fortran takes by address."""
    names = ("lapack", "dpotrf"), ("blas", "dtrsm"), ("blas", "dsyrk")
    found = [get_cython_function_address(f"scipy.linalg.cython_{m}", name) for m, name in names]
    return np.array(found), np.array(list(b"LRTN"), np.uint8), np.array([1.0, -1.0])


@intrinsic
def _call(_: Any, routine: Any, addresses: Any) -> Any:
    """Unlike a call through ctypes this can be cached, and it needs no interpreter lock."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, count = ir.IntType(8).as_pointer(), len(signature.args[1])
        kind = ir.FunctionType(ir.VoidType(), [pointer] * count)
        values = (builder.extract_value(arguments[1], i) for i in range(count))
        pointers = [builder.inttoptr(value, pointer) for value in values]
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), pointers)
        return context.get_dummy_value()

    return types.void(routine, addresses), emit


@kernel
def _factorise(
    starts: Integers,
    border_starts: Integers,
    borders: Integers,
    parent: Integers,
    element_starts: Integers,
    tets: Integers,
    points: Floats,
    moduli: Floats,
    material: Integers,
    column_starts: Integers,
    rows: Integers,
    values: Floats,
    front: Floats,
    stack: Floats,
    stacked: Integers,
    place: Integers,
    places: Integers,
    work: Floats,
    routines: Integers,
    letters: Integers,
    signs: Floats,
    sizes: Integers,
    panels: Floats,
) -> bool:
    """`front` is by columns. What each leaves to its parent waits on the `stack`, packed."""
    top = depth = stored = 0
    for number in range(len(parent)):
        first, count = starts[number], starts[number + 1] - starts[number]
        border = borders[border_starts[number] : border_starts[number + 1]]
        own, size = 3 * count, 3 * (count + len(border))
        for node in range(count + len(border)):
            place[first + node if node < count else border[node - count]] = 3 * node
        for column in range(size):
            line = front[column * size + column : column * size + size]
            for row in range(len(line)):
                line[row] = 0.0
        for element in range(element_starts[number], element_starts[number + 1]):
            _add_element(points, tets, element, moduli[material[element]], place, size, front, work)
        for column in range(own):
            for at in range(
                column_starts[3 * first + column], column_starts[3 * first + column + 1]
            ):
                front[column * size + place[rows[at] // 3] + rows[at] % 3] += values[at]
        while depth and parent[stacked[depth - 1]] == number:
            depth -= 1
            start = border_starts[stacked[depth]]
            length = 3 * (border_starts[stacked[depth] + 1] - start)
            for row in range(length):
                places[row] = place[borders[start + row // 3]] + row % 3
            top -= length * (length + 1) // 2
            _add_packed(stack[top:], places[:length], size, front)
        if number == len(parent) - 1:
            _mirror(front, size)
            break
        if not _eliminate(front, own, size, routines, letters, signs, sizes):
            return False
        for column in range(size):
            line = front[column * size + column : column * size + size]
            if column < own:
                panel = panels[stored:]
                for row in range(len(line)):
                    panel[row] = line[row]
                stored += len(line)
            else:
                rest = stack[top:]
                for row in range(len(line)):
                    rest[row] = line[row]
                top += len(line)
        stacked[depth] = number
        depth += 1
    return True


@kernel
def _eliminate(
    front: Floats,
    own: int,
    size: int,
    routines: Integers,
    letters: Integers,
    signs: Floats,
    sizes: Integers,
) -> bool:
    sizes[0], sizes[1], sizes[2] = own, size - own, size
    text, numbers = np.int64(letters.ctypes.data), np.int64(sizes.ctypes.data)
    lower, right, turned, plain = text, text + 1, text + 2, text + 3
    pivots, others, stride, failure = numbers, numbers + 4, numbers + 8, numbers + 12
    one, pivot = np.int64(signs.ctypes.data), np.int64(front.ctypes.data)
    below, rest = pivot + 8 * own, pivot + 8 * own * (size + 1)
    _call(routines[0], (lower, pivots, pivot, stride, failure))
    if sizes[3] == 0 and size > own:
        _call(
            routines[1],
            (right, lower, turned, plain, others, pivots, one, pivot, stride, below, stride),
        )
        _call(
            routines[2], (lower, plain, others, pivots, one + 8, below, stride, one, rest, stride)
        )
    return sizes[3] == 0


@kernel
def _mirror(front: Floats, size: int) -> None:
    for strip in range(0, size, 16):
        for row in range(strip, size):
            for column in range(strip, min(strip + 16, row)):
                front[row * size + column] = front[column * size + row]


@kernel
def _add_packed(packed: Floats, places: Integers, size: int, front: Floats) -> None:
    for column in range(len(places)):
        line, rows = front[np.int64(places[column]) * size :], places[column:]
        for row in range(len(rows)):
            line[rows[row]] += packed[row]
        packed = packed[len(rows) :]


@kernel
def _add_element(
    points: Floats,
    tets: Integers,
    element: int,
    moduli: Floats,
    place: Integers,
    size: int,
    front: Floats,
    work: Floats,
) -> None:
    """`work` holds 4 × 3 × 10 weighted shape gradients, then 4 × 3 × 90 stresses, then 90 sums."""
    for point in range(4):
        (x, y, z), volume = inverse(reference_gradient(points, tets, element, point))
        root = np.sqrt(WEIGHTS[point] * abs(volume))
        for k in range(3):
            for b in range(10):
                along = x[k] * SHAPE_GRADIENTS[point, 0, b] + y[k] * SHAPE_GRADIENTS[point, 1, b]
                work[30 * point + 10 * k + b] = root * (along + z[k] * SHAPE_GRADIENTS[point, 2, b])
    for slot in range(27):
        k, i, j = slot // 9, slot // 3 % 3, slot % 3
        row = TENSOR[i, k]
        p, q, r = moduli[row, TENSOR[j, 0]], moduli[row, TENSOR[j, 1]], moduli[row, TENSOR[j, 2]]
        for point in range(4):
            slopes, stress = work[30 * point :], work[120 + 270 * point + 10 * slot :]
            for b in range(10):
                stress[b] = p * slopes[b] + q * slopes[10 + b] + r * slopes[20 + b]
    for a in range(10):
        for slot in range(90):
            total = 0.0
            for k in range(12):
                total += work[10 * k + a] * work[120 + 90 * k + slot]
            work[1200 + slot] = total
        column = place[tets[element, a]]
        for b in range(10):
            start = place[tets[element, b]]
            if start >= column:
                for i in range(3):
                    for j in range(3):
                        at = np.uint64((column + i) * size + start + j)
                        front[at] += work[1200 + 30 * i + 10 * j + b]


@kernel
def _forward(
    starts: Integers,
    border_starts: Integers,
    borders: Integers,
    panels: Floats,
    x: Floats,
    work: Floats,
) -> None:
    """Three columns at a time, which is a third of the traffic on `work`."""
    at = 0
    for number in range(len(starts) - 2):
        own = x[3 * starts[number] : 3 * starts[number + 1]]
        border = borders[border_starts[number] : border_starts[number + 1]]
        size = len(own) + 3 * len(border)
        for row in range(size):
            work[row] = own[row] if row < len(own) else np.float32(0)
        for column in range(0, len(own), 3):
            length = size - column
            p, q, r = panels[at:], panels[at + length :], panels[at + 2 * length - 1 :]
            a = work[column] / p[0]
            b = (work[column + 1] - a * p[1]) / q[0]
            c = (work[column + 2] - a * p[2] - b * q[1]) / r[0]
            own[column], own[column + 1], own[column + 2] = a, b, c
            rest, p, q, r = work[column + 3 : size], p[3:], q[2:], r[1:]
            at += 3 * length - 3
            for row in range(len(rest)):
                rest[row] -= a * p[row] + b * q[row] + c * r[row]
        for node in range(len(border)):
            for axis in range(3):
                x[3 * border[node] + axis] += work[len(own) + 3 * node + axis]


@kernel
def _backward(
    starts: Integers,
    border_starts: Integers,
    borders: Integers,
    panels: Floats,
    x: Floats,
    work: Floats,
) -> None:
    at = len(panels)
    for number in range(len(starts) - 3, -1, -1):
        own = x[3 * starts[number] : 3 * starts[number + 1]]
        border = borders[border_starts[number] : border_starts[number + 1]]
        size = len(own) + 3 * len(border)
        for node in range(len(border)):
            for axis in range(3):
                work[len(own) + 3 * node + axis] = x[3 * border[node] + axis]
        for column in range(len(own) - 3, -1, -3):
            length = size - column
            at -= 3 * length - 3
            p, q, r = panels[at:], panels[at + length :], panels[at + 2 * length - 1 :]
            rest, below_p, below_q, below_r = work[column + 3 : size], p[3:], q[2:], r[1:]
            a, b, c = own[column], own[column + 1], own[column + 2]
            for row in range(len(rest)):
                a -= below_p[row] * rest[row]
                b -= below_q[row] * rest[row]
                c -= below_r[row] * rest[row]
            c /= r[0]
            b = (b - c * q[1]) / q[0]
            a = (a - b * p[1] - c * p[2]) / p[0]
            own[column], own[column + 1], own[column + 2] = a, b, c
            work[column], work[column + 1], work[column + 2] = a, b, c
