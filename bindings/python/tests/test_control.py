"""A run leaves Python free, reports its progress, and stops when it is told to."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from util import POWER, cover, power, python

import eboost

# A test that is not stopped fails on this, and does not hang.
PATIENCE = 120
# The seconds by which a run may pass a short time limit.
OVERRUN = 0.5


@pytest.fixture(scope="module")
def endless():
    return cover(4)


def stopped_early(result):
    return result.status == "feasible" and result.trace[-1].seconds < PATIENCE / 2


def test_progress_comes_in_order_on_the_calling_thread():
    heard, threads = [], set()

    def listen(progress):
        heard.append(progress)
        threads.add(threading.current_thread())
        # It may call eboost itself.
        assert eboost.extract(POWER).cost == 9

    result = eboost.extract(cover(2), progress=listen, threads=2)
    costs = [progress.cost for progress in heard if progress.cost is not None]
    assert costs == sorted(costs, reverse=True) and costs[-1] == result.cost == 5
    assert (heard[0].stage, threads) == ("reduce", {threading.current_thread()})


def test_an_exception_in_the_callback_ends_the_run(endless):
    began = time.monotonic()
    with pytest.raises(ZeroDivisionError):
        eboost.extract(endless, time_limit=PATIENCE, progress=lambda p: p.cost and 1 / 0)
    assert time.monotonic() - began < PATIENCE / 2


def test_another_thread_runs_meanwhile_and_can_cancel(endless):
    cancel = threading.Event()
    # The timer could not fire while the run held the GIL.
    threading.Timer(0.5, cancel.set).start()
    result = eboost.extract(endless, time_limit=PATIENCE, cancel=cancel)
    assert stopped_early(result)
    assert eboost.check(endless, result).cost == result.cost
    with pytest.raises(eboost.CancelledError):
        eboost.extract(POWER, cancel=cancel)


def test_a_gap_ends_a_run(endless):
    result = eboost.extract(endless, time_limit=PATIENCE, gap=70)
    assert stopped_early(result)
    assert result.gap == pytest.approx(100 * (1 - result.lower_bound / result.cost))
    assert result.gap <= 70


def test_the_time_limit_ends_a_run(endless):
    limit = 0.2
    began = time.process_time()
    result = eboost.extract(endless, time_limit=limit, threads=1)
    assert result.status == "feasible"
    # A busy machine stretches the wall time, but not the CPU time of one thread.
    assert time.process_time() - began < limit + OVERRUN


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_ctrl_c_raises_with_the_best_result(endless, call):
    timer = threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT])

    def listen(_):
        if timer.ident is None:
            timer.start()

    with pytest.raises(KeyboardInterrupt) as interrupt:
        call(endless, time_limit=PATIENCE, progress=listen)
    result = interrupt.value.result
    assert stopped_early(result)
    assert eboost.check(endless, result).cost == result.cost >= 61


def test_ctrl_c_ends_a_wait_for_input():
    os.mkfifo("pipe")
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        eboost.extract("pipe")


def test_threads_can_share_a_graph():
    graph = power()
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda cost: eboost.extract(graph, costs={"pow": cost}), range(12))
    assert [result.cost for result in results] == [min(9, 2 + cost) for cost in range(12)]


def test_a_seed_gives_one_result_on_any_number_of_threads():
    graph = cover(2)
    chosen = [eboost.extract(graph, seed=7, threads=threads).choices for threads in (1, 3)]
    assert chosen[0] == chosen[1]


def test_python_can_exit_during_a_run():
    script = """
import threading, eboost, util
began = threading.Event()
settings = {"time_limit": 600, "progress": lambda _: began.set()}
threading.Thread(target=eboost.extract, args=[util.cover(4)], kwargs=settings, daemon=True).start()
print(began.wait())
"""
    assert python(script) == "True\n"


def test_a_forked_process_writes_models_after_its_parent():
    """Threads do not survive a fork, so a shared pool of them would hang."""
    script = """
import multiprocessing, warnings, eboost, util
def work(name):
    graph = util.cover(5)
    settings = {"greedy": True, "theta": "off", "threads": 2}
    with warnings.catch_warnings(record=True) as caught:
        eboost.solve(graph, solver="cbc", **settings)
    return eboost.compile(graph, name, **settings).columns > 10_000, "no model" in str(caught[0])
print(work("parent.mps"))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work, ["child.mps"]).get(120))
"""
    with open("cbc", "w") as solver:
        solver.write("#!/bin/sh\necho no model suits me\n")
    os.chmod("cbc", 0o755)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EBOOST_CBC", os.path.abspath("cbc"))
        assert python(script) == "(True, True)\n" * 2
