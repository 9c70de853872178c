"""Which built-in study is the plant for a design, where the user names none."""

from __future__ import annotations

from stackcost.stack.technology import technology_key

DEFAULT_PLANT = "default"
_FARMS = {"ae": "wind-farm-ae"}
_PLANTS = {"pem": DEFAULT_PLANT, "ae": "default-ae", "soec": "default-soec"}


def plant_for(technology: str, on_farm: bool = False) -> str:
    if on_farm:
        return _FARMS.get(technology_key(technology), "wind-farm")
    return _PLANTS.get(technology_key(technology), DEFAULT_PLANT)
