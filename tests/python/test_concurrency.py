"""Threads, processes, signals and memory."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

from earflow import Graph, Signal


def test_eight_threads_share_a_graph(noise):
    graph = Graph("pcen")
    jobs = [(noise(3000 + i, 1 + i % 2), 16000 + 8000 * (i % 3)) for i in range(200)]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda job: graph(*job), jobs))
    for job, result in zip(jobs, results, strict=True):
        assert np.array_equal(result, Graph("pcen")(*job))


def test_a_stream_in_two_threads_at_once_raises():
    stream = Graph("cochleagram").stream(16000)
    entered, released = threading.Event(), threading.Event()

    class SlowBlock:
        def __array__(self, dtype=None, copy=None):
            entered.set()
            released.wait(60)
            return np.zeros(10)

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(stream.process, SlowBlock())
        entered.wait(60)
        with pytest.raises(RuntimeError, match="another thread"):
            stream.process(np.zeros(10))
        released.set()
        assert first.result().shape == (0, 1, 64)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pickled_graph_works_in_children_of_a_parent_with_threads(method, python):
    printed = python(f"""
import multiprocessing, os, numpy as np, earflow
from earflow import nodes
x = np.random.default_rng(0).normal(size=(50000, 2))
def work(graph, threads):
    os.chdir("/")
    return graph(x, rate=16000, threads=threads)
if __name__ == "__main__":
    earflow.Signal(x[:50, 0], 16000).save("h.wav")
    graph = earflow.chain(nodes.convolver(file="h.wav"), nodes.resample(rate=8000), nodes.carfac())
    expected = graph(x, rate=16000, threads=4)
    with multiprocessing.get_context("{method}").Pool(2) as pool:
        results = pool.starmap(work, [(graph, 1), (graph, 3)] * 2)
    print(all(np.array_equal(result, expected) for result in results), flush=True)
    if os.fork() == 0:
        print(np.array_equal(graph(x, rate=16000, threads=4), expected))
    else:
        print(os.wait()[1])
""")
    assert printed.split() == ["True", "True", "0"]


@pytest.mark.parametrize(
    "call", ["graph(x, 48000)", "graph(x, 48000, threads=2)", "stream.process(x)"]
)
def test_ctrl_c_ends_a_long_call_early(call, python):
    # The call would take minutes, and the fixture waits for two.
    printed = python(f"""
import os, signal, threading, numpy as np, earflow
signal.signal(signal.SIGINT, signal.default_int_handler)
values = {{"bank.bands": 4096, "bank.method": "slaney", "energy.hop_ms": 999}}
graph = earflow.Graph("cochleagram", values)
stream = graph.stream(48000)
x = np.ones(10**8, np.float32)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print(graph(x[:48000], 48000).shape)
""")
    assert printed == "(1, 1, 4096)\n"


def test_many_calls_leave_nothing_behind(noise):
    graph = Graph("cochleagram", {"bank.bands": 4})
    x = noise(400)

    def pages_after(calls):
        for _ in range(calls):
            graph(x, rate=16000)
        return int(Path("/proc/self/statm").read_text().split()[1])

    before = pages_after(1000)
    assert pages_after(100_000) - before < 100


def test_the_dask_example_survives_a_killed_worker_and_resumes(source, program, noise):
    for i in range(300):
        Path(f"corpus/{i % 7}").mkdir(parents=True, exist_ok=True)
        Signal(noise(30000 + i), 16000).save(f"corpus/{i % 7}/take.{i}.flac")
    program("batch", "carfac_cochleagram", "corpus", "-o", "expected/{path}.npz")
    Path("corpus/bad.wav").write_text("no audio")

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        command = [sys.executable, source / "examples/dask/features.py", "carfac_cochleagram"]
        command += ["corpus", "out/{path}.npz", "--scheduler", client.scheduler.address]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
            while not any(Path("out").rglob("*.npz")) and script.poll() is None:
                time.sleep(0.002)
            cluster.workers[0].process.process._process.kill()
            assert len(list(Path("out").rglob("*.npz"))) < 300
            printed = script.communicate(timeout=120)[0]
        assert "100% Completed" in printed and printed.endswith("300 done, 0 skipped, 1 failed\n")
        next(Path("out").rglob("*.npz")).unlink()
        again = subprocess.run(command, capture_output=True, check=False, text=True, timeout=120)
        assert (
            again.stdout.endswith("1 done, 299 skipped, 1 failed\n") and "bad.wav" in again.stderr
        )
    assert subprocess.run(["diff", "-r", "out", "expected"], check=False).returncode == 0


@pytest.mark.parametrize(
    "call",
    [
        "graph(short, rate=16000)",
        "graph(long, rate=16000)",
        "graph(long, rate=16000, threads=2)",
        "graph.stream(16000).process(short)",
        "earflow.Signal(short, 16000).save('x.flac')",
    ],
)
def test_python_exits_while_daemon_threads_are_inside_calls(python, call):
    script = f"""
import threading, time, numpy, earflow
graph = earflow.Graph("cochleagram")
short, long = numpy.zeros(4000, "f"), numpy.zeros(10_000_000, "f")
def work():
    while True:
        {call}
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)
print("done")
"""
    assert python(script) == "done\n"
