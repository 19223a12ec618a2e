import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import naive
from engine import InputError, bootstrap, ensemble, fit, forecast, simulate
from engine.simulation import ensemble as running


def counts(seed):
    return simulate(naive.CHEN, 20, seed).counts


def test_any_number_of_workers_gives_the_same_result():
    shares = []
    alone = ensemble(counts, 300, seed=1, progress=shares.append)
    for workers in (1, 7):
        with ThreadPoolExecutor(workers) as pool:
            assert np.array_equal(ensemble(counts, 300, seed=1, executor=pool), alone)
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 5
    assert np.array_equal(ensemble(counts, 100, seed=1), alone[:100])
    assert abs(np.corrcoef(alone[1:, 0], alone[:-1, 0])[0, 1]) < 0.2


def test_a_given_executor_has_all_its_workers_at_once():
    meeting = threading.Barrier(6, timeout=20)
    with ThreadPoolExecutor(6) as pool:
        assert sorted(ensemble(lambda _: meeting.wait(), 6, executor=pool)) == list(range(6))


def test_a_long_run_moves_on_to_processes_if_its_task_can(monkeypatch, tmp_path):
    monkeypatch.setattr(running, "cores", lambda: 2)
    home, lock = os.getpid(), threading.Lock()

    def task(seed):
        if os.getpid() != home:
            (tmp_path / "arrived").touch()
        elif not (tmp_path / "arrived").exists():
            time.sleep(0.1)
        else:
            time.sleep(0.002)
        return os.getpid(), *simulate(model, 20, seed).counts

    model = naive.CHEN
    rows = ensemble(task, 2000, seed=1, processes=True)
    assert rows[0, 0] == home != rows[-1, 0] and np.array_equal(rows[:, 1:], ensemble(counts, 2000, seed=1))

    monkeypatch.setattr(running, "_PROCESSES_PAY_FROM", 0)
    unpicklable = ensemble(lambda _: [os.getpid(), lock.locked(), time.sleep(0.01) or 0], 60, processes=True)
    assert set(unpicklable[:, 0]) == {home}


def test_an_error_in_progress_cancels_the_rest():
    ran = []

    def cancel(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ensemble(lambda seed: ran.append(seed) or 0, 10_000, progress=cancel)
    assert len(ran) < 1000
    with pytest.raises(InputError, match="paths"):
        ensemble(counts, 10**9)


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_result():
    from distributed import Client, LocalCluster

    events = simulate(naive.CHEN, 100, seed=1)
    result = fit(events)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, scheduler_kwargs={"dashboard": False}) as cluster, Client(cluster) as client:
        remote = bootstrap(result, 12, seed=3, executor=client.get_executor())
        future = forecast(naive.CHEN, events, 5, 40, seed=3, executor=client.get_executor())
    assert np.array_equal(remote.samples["rho"], bootstrap(result, 12, seed=3).samples["rho"])
    assert np.array_equal(future.counts, forecast(naive.CHEN, events, 5, 40, seed=3).counts)
