"""Each of the user's files is read from the disk once."""

from pathlib import Path

import pytest

import stackcost


@pytest.fixture
def reads(monkeypatch):
    names, read_bytes = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: names.append(path.name) or read_bytes(path))
    return names


@pytest.mark.parametrize("command", [stackcost.cost, stackcost.sensitivity])
def test_a_lone_file(write, reads, command):
    command(write("bill.csv", "part,quantity,price,low,high\nbolt,4,2.5 EUR,2,3\n"))
    assert reads.count("bill.csv") == 1


def test_the_designs_that_are_compared(write, reads):
    bills = [write(f"{n}.csv", f"part,quantity,price\nbolt,{n},2.5 EUR\n") for n in (3, 4)]
    stackcost.compare(*bills, overrides={"power": "2 kW"})
    assert (reads.count("3.csv"), reads.count("4.csv")) == (1, 1)


def test_the_weather_of_validate(real_data, reads, few_figures):
    weather = real_data / "series" / "germany-2023-capacity-factors.csv"
    stackcost.validate(profiles=weather, published=few_figures("Arnold", "H2Integrate"))
    assert reads.count(weather.name) == 1
