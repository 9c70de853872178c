"""The names of the technologies."""

from __future__ import annotations

from stackcost.tables.schema import key

_SYNONYMS = {
    **dict.fromkeys(("alkaline", "ael", "aec", "alk", "awe"), "ae"),
    **dict.fromkeys(("pemel", "pemec", "pemwe"), "pem"),
    **dict.fromkeys(("soe", "soel"), "soec"),
}


def technology_key(technology: str) -> str:
    """A technology as it is matched: ae, pem or soec for their other names too."""
    return _SYNONYMS.get(key(technology), key(technology))


def technology_name(technology: str) -> str:
    """As a sentence has it."""
    return {"ae": "alkaline", "pem": "PEM", "soec": "SOEC"}.get(technology_key(technology), technology)
