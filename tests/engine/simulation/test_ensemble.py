import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import naive
from engine import InputError, bootstrap, ensemble, fit, forecast, simulate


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
