"""The clutch's free sizes. Its shaft, pins and covers are sized round them."""

from limbwright.geometry.designs.clutch.duty import STOCK_WIRES
from limbwright.geometry.free_sizes import FreeSize, plates, steps

SPRING = (FreeSize("wire_diameter", STOCK_WIRES), FreeSize("spring_index", steps(5, 10, 0.5)))
REWIND = (FreeSize("torsion_wire", steps(0.8, 1.6, 0.1), ("torsion-spring",)),)
WHEEL = (FreeSize("wheel_thickness", plates(3, 10)),)
