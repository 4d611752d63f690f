"""Studies of `transfemoral` from before it had a spring foot keep the foot that they were for."""

from collections.abc import Mapping
from typing import Any

from limbwright.core.materials import Material
from limbwright.core.schema import fold_key

_KEEL_LAMINATE = "carbon-epoxy-leaf"


def implied_parameters(
    design: str, parameters: Mapping[str, Any], materials: Mapping[str, Material]
) -> dict[str, Any]:
    """Such a study gives the ankle or the foot the keel's laminate, too weak for the spring."""
    if fold_key(design) != "transfemoral" or "foot_type" in map(fold_key, parameters):
        return {}
    given = (each for body, each in materials.items() if fold_key(body) in ("ankle", "foot"))
    is_keel = any(_KEEL_LAMINATE in (each.name, each.base) for each in given)
    return {"foot_type": "keel"} if is_keel else {}
