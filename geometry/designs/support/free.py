"""The hinged support's free sizes, by the part that each shapes."""

from limbwright.geometry.free_sizes import FreeSize, bars, plates, steps

BARS = (
    FreeSize("bar_thickness", plates(8, 40), ("upper-bar", "lower-bar", "stop", "base", "pin")),
)
PIN = (FreeSize("pin_diameter", bars(6, 30), ("pin", "upper-bar", "lower-bar")),)
STOP = (FreeSize("stop_height", steps(16, 40, 2), ("stop", "lower-bar")),)
BASE = (FreeSize("base_thickness", plates(8, 40), ("base",)),)
