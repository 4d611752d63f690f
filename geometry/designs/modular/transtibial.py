"""A below-knee leg of modular components, on a socket from girths or from a scan."""

from limbwright.geometry.designs.modular.stack_table import Parameters, hooks_for
from limbwright.geometry.designs.modular.stacked_leg import build_leg as build

__all__ = ["Parameters", "build", "lower_choice", "schema_for"]

_STACK = {
    "socket": "transtibial-socket",
    "socket-adapter": "pyramid",
    "upper-clamp": "tube-clamp",
    "pylon": "pylon",
    "lower-clamp": "tube-clamp",
    "foot": "spring-foot",
}
# Under a long limb there is no room for a tube between two clamps.
_LOW_STACK = {
    "socket": "transtibial-socket",
    "socket-adapter": "pyramid",
    "double-adapter": "double-receiver",
    "foot": "spring-foot",
}
schema_for, lower_choice = hooks_for(_STACK, _LOW_STACK)
