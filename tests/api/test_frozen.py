"""A result cannot be changed, each of its keys is an attribute, and it is still made of plain things."""

import copy
import json
import pickle
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stackcost
from stackcost.model.result import Result

MADE_UP = Path(__file__).parents[2] / "examples" / "made-up-stack" / "revision-a"
CALLS = {
    "catalogue": lambda _: stackcost.catalogue(),
    "parameters": lambda _: stackcost.catalogue("pem-2025"),
    "new": lambda _: stackcost.new("new.xlsx"),
    "cost": lambda _: stackcost.cost(MADE_UP),
    "explained": lambda _: stackcost.cost(pd.DataFrame({"part": ["seal"], "price": ["3 EUR"]}), explain=True),
    "arrays": lambda _: stackcost.cost(MADE_UP, overrides={"cells": [150, 250]}),
    "compare": lambda _: stackcost.compare("pem-baseline", "pem-2025"),
    "report": lambda _: stackcost.report(MADE_UP, study="roadmap", output="r.html"),
    "sensitivity": lambda _: stackcost.sensitivity("pem-2025", samples=50),
    "sweep": lambda _: stackcost.sweep("wind-farm", "capacity=30,40 MW"),
    "target": lambda _: stackcost.target("pem-2025", "iridium.price", "300 EUR/kW"),
    "learn": lambda _: stackcost.learn("roadmap", stack="pem-2025"),
    "fit": lambda _: stackcost.learn("schmidt-ae"),
    "lcoh": lambda _: stackcost.lcoh("wind-farm"),
    "replace": lambda _: stackcost.replace(overrides={"highest_threshold": "5 %"}),
    "export": lambda _: stackcost.export("pem-2025", "pypsa"),
    "validate": lambda table: stackcost.validate(published=table("Schmidt", "Mayyas")),
}


def check(thing, data):
    """Walks a result beside its JSON."""
    if isinstance(thing, Mapping | list | np.ndarray):
        with pytest.raises((TypeError, ValueError), match=r"cannot be changed|read-only"):
            thing["total" if isinstance(thing, Mapping) else slice(None)] = [0]
    if isinstance(thing, Result) or hasattr(thing, "_asdict"):
        for name in (*data, "new_name"):
            with pytest.raises(AttributeError):
                setattr(thing, name, 0)
        for name, each in data.items():
            check(getattr(thing, name), each)
    elif isinstance(thing, Mapping):
        for name, each in data.items():
            check(thing[name], each)
    elif isinstance(thing, list | tuple):
        for item, each in zip(thing, data, strict=True):
            check(item, each)
    else:
        assert isinstance(thing, np.ndarray | np.generic | float | int | str | None)


@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_frozen_and_each_key_is_an_attribute(few_figures, name):
    result = CALLS[name](few_figures)
    check(result, result.to_dict())


def test_what_programs_do_with_figures_still_works():
    cost, samples = stackcost.cost(MADE_UP), stackcost.sensitivity("pem-2025", samples=50).samples
    assert (cost.complete, len(tuple(samples)), len(tuple(cost.parts[0]))) == (True, 9, 8)
    assert json.loads(json.dumps(cost.per_kw)) == cost.per_kw == dict(cost.per_kw)
    own = cost.per_kw.copy()
    own["freight"] = 3
    more = cost.per_kw
    more |= {"freight": 3}
    assert (more, "freight" in cost.per_kw) == (own, False)
    for again in (copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))):
        assert (again(samples).p80, again(cost.parts)[0].part_number) == (samples.p80, "P-110")
        assert again(cost.per_kw) == cost.per_kw
    cost.to_dict()["per_kw"]["total"] = 0
    assert cost.per_kw["total"] > 0
