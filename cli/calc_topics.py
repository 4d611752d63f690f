"""The topics of `limbwright calc`: the function of each, and an example of its inputs."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from limbwright.core.errors import InputError, suggestion


@dataclass(frozen=True)
class Topic:
    path: str  # within limbwright.sizing, as "module:function"
    example: str

    @property
    def function(self) -> Callable[..., Any]:
        module, _, name = self.path.partition(":")
        return getattr(importlib.import_module(f"limbwright.sizing.{module}"), name)

    @property
    def summary(self) -> str:
        return (self.function.__doc__ or "").partition("\n")[0]


TOPICS = {
    "column": Topic(
        "columns:column", "diameter=20 bore=18 length=176 ends=fixed-free material=duplex load=4480"
    ),
    "bar": Topic(
        "bars:bar",
        "width=3in thickness=0.75in moment='4658 lb in' torque='1640 lb in' material=aisi-1018",
    ),
    "axle": Topic(
        "bars:axle",
        "max_moment=4.795Nm notch_factor=2.5 endurance_strength=291.8 material=duplex "
        "design_factor=4",
    ),
    "bolt": Topic("bolted_joints:bolt", "tension=3kN shear=500 min_tension=0 design_factor=2"),
    "pin": Topic("connections:pin", "force=5945lb diameter=0.25in material=aisi-4340"),
    "lug": Topic("connections:lug", "force=6kN hole=10 width=25 thickness=4 material=al-7075-t6"),
    "weld": Topic(
        "connections:fillet_weld", "force=6150lb leg=0.1875in length=3in count=2 material=aisi-1018"
    ),
    "socket-wall": Topic(
        "walls:socket_wall",
        "inner_radius=90.2 wall=6 pressure=100kPa axial_force=2240 material=hdpe-glass-filled",
    ),
    "curved-beam": Topic("walls:curved_beam", "inner_radius=82 thickness=6 width=50 moment=5Nm"),
    "cylinder": Topic("walls:pneumatic_cylinder", "force=476.6 bore=10 lever=19 swing=40"),
    "extension-spring": Topic(
        "springs:extension_spring", "rate=9.35 wire_diameter=2.5 coil_diameter=12.5 extension=18.3"
    ),
    "torsion-spring": Topic(
        "springs:torsion_spring", "wire_diameter=1.1 coil_diameter=13 coils=8 angle=120"
    ),
    "cam": Topic("cam_size:disc_cam", "lift=25.5 law=cycloidal base_diameter=45"),
    "follower": Topic("drive:follower_force", "force=28 pressure_angle=28.3 radius=12.9 speed=50"),
    "cable": Topic("drive:cable_force", "mass=0.675 distance=0.35m lever=30 share=0.4"),
    "battery": Topic("drive:battery", "current=1A walking_time=1h voltage=12V"),
    "pendulum": Topic("gait:pendulum", "length=0.52m amplitude=45"),
    "cadence": Topic("gait:cadence", "speed=5km/h"),
    "ankle": Topic("gait:ankle_energy", "stiffness=550 angle=15 lever=70 spring_rate=9.354"),
    "centre-of-mass": Topic(
        "posture:centre_of_mass", "mass=205lb stature=1.8m thigh=-90 trunk=-60"
    ),
    "sn-curve": Topic("fatigue_life:endurance", "material=al-7075-t6 amplitude=108 mean=116.5"),
    "cost": Topic(
        "cost:part_cost",
        "machine_hours=2 machine_rate=65.1 labour_hours=3 labour_rate=23.4 mass=224.01g "
        "price=385.81",
    ),
    "pugsley": Topic(
        "choices:pugsley", "materials=good load_control=fair analysis=good danger=serious"
    ),
    "decision": Topic(
        "choices:decision_matrix",
        "weights.strength=1 weights.density=3 'options.steel=[600,7800]' "
        "'options.aluminium=[300,2700]' lower_is_better=density",
    ),
}
_OTHER_NAMES = {"center-of-mass": "centre-of-mass", "shaft": "axle", "sn": "sn-curve"}


def topic_name(given: str) -> str:
    """A topic by its name, its plural, or the name of its function."""
    name = given.strip().lower().replace("_", "-")
    known = {t.path.partition(":")[2].replace("_", "-"): key for key, t in TOPICS.items()}
    known |= _OTHER_NAMES | {key: key for key in TOPICS}
    if found := known.get(name) or known.get(name.removesuffix("s")):
        return found
    raise InputError(f'topic = "{given}": there is no such topic. {suggestion(name, TOPICS)}')
