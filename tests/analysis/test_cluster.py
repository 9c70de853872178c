"""A sweep on a local cluster whose workers come and go."""

import threading

import pytest

import stackcost
from stackcost import InputError

distributed = pytest.importorskip("distributed")
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "threads_per_worker": 1}
SIZES = "capacity=20,25,30,35,40,45,50,55 MW"


@pytest.fixture(scope="module")
def expected():
    return stackcost.sweep("wind-farm", SIZES).to_dict()["rows"]


def test_a_scheduler_with_no_workers_is_waited_for(expected, capsys):
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOCAL) as cluster:
        said, stop = [], threading.Event()

        def join_once_it_waits():
            while not stop.wait(0.05) and "Waiting for workers" not in "".join(said):
                said.append(capsys.readouterr().err)
            cluster.scale(1)

        thread = threading.Thread(target=join_once_it_waits)
        thread.start()
        try:
            result = stackcost.sweep("wind-farm", SIZES, cluster=cluster.scheduler_address)
        finally:
            stop.set()
            thread.join()
    assert (result.to_dict()["rows"], "".join(said).count("Waiting for workers")) == (expected, 1)


def test_what_a_dead_worker_held_is_computed_again(expected):
    """The only worker is killed after the first case, and its nanny starts another."""
    with distributed.LocalCluster(n_workers=1, **LOCAL) as cluster:
        process = cluster.workers[0].process.process

        def kill(done, _):
            if done == 1:
                cluster.sync(process.kill)

        many = "capacity=20..55 MW"
        result = stackcost.sweep(
            "wind-farm", many, steps=36, cluster=cluster.scheduler_address, progress=kill
        )
        assert not process.is_alive()
    assert result.to_dict()["rows"][::5] == expected
    assert {row["status"] for row in result.rows} == {"ok"}


def test_it_is_an_error_if_every_case_is_lost(monkeypatch):
    monkeypatch.setattr("stackcost.analysis.cases._run_group", lambda *_: 1 / 0)
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOCAL) as cluster,
        pytest.raises(InputError, match=r"every case failed on the cluster .*ZeroDivisionError"),
    ):
        stackcost.sweep("wind-farm", "capacity=20,40 MW", cluster=cluster.scheduler_address)
