"""An above-knee leg of modular components, on a socket from girths or from a scan."""

from limbwright.geometry.designs.modular.stack_table import Parameters, hooks_for
from limbwright.geometry.designs.modular.stacked_leg import build_leg as build

__all__ = ["Parameters", "build", "lower_choice", "schema_for"]

_STACK = {
    "socket": "transfemoral-socket",
    "socket-adapter": "pyramid",
    "double-adapter": "double-receiver",
    "knee": "knee",
    "pylon": "pylon",
    "lower-clamp": "tube-clamp",
    "foot": "spring-foot",
}
# Under a long limb the socket's own receiver sits on the knee, and a spacer makes up the thigh.
_LOW_STACK = {
    "socket": "transfemoral-socket",
    "spacer": "spacer",
    "receiver": "receiver",
    "knee": "knee",
    "pylon": "pylon",
    "lower-clamp": "tube-clamp",
    "foot": "spring-foot",
}
schema_for, lower_choice = hooks_for(_STACK, _LOW_STACK)
