"""The extension assist's free sizes, by the part that each shapes."""

from limbwright.geometry.designs.assist import cam, carcass
from limbwright.geometry.free_sizes import FreeSize, bars, in_table, steps

CARCASS = in_table("carcass", carcass.FREE, "carcass-lower", "carcass-upper")
CAM = in_table("cam", cam.FREE, "cam", "pin", "box")
PIN = (FreeSize("pin_diameter", bars(3, 8), ("pin", "box")),)
ROD = (FreeSize("carcass.rod_diameter", bars(3, 8), ("rod-1", "rod-2", "box")),)
GUIDE = (
    FreeSize("guide_wall", steps(2, 8, 0.5), ("upper-guide", "lower-guide")),
    FreeSize("guide_height", steps(12, 20, 1), ("upper-guide", "lower-guide")),
)
