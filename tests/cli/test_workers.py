"""Worker processes and a real Dask cluster, both started here, on this machine alone."""

import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time

import distributed
import psutil  # comes with distributed
import pytest

import symrel as sr
from symrel.cli import workers

COMMANDS = [
    "sweep bridge --over lambda=1,2,3,4,5 --over mu=100,438 --digits 40",
    "analyze rbts --method monte_carlo --seed 7 --tolerance 0.1",
    "analyze rbts --method bounds --tolerance 0.01",
]


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **options) as started:
        yield started


@pytest.mark.parametrize("command", COMMANDS)
def test_a_dask_cluster_gives_the_serial_result(command, cluster, symrel):
    def tasks_run():
        return sum(each.state_counts["memory"] for each in cluster.scheduler.task_prefixes.values())

    before = tasks_run()
    spread = symrel(*command.split(), "--scheduler", cluster.scheduler_address)
    assert spread.exit_code == 0 and tasks_run() > before
    assert spread.stdout == symrel(*command.split()).stdout


def test_jobs_give_the_serial_result(symrel):
    command = COMMANDS[0]
    before = set(multiprocessing.active_children())
    spread = symrel(*command.split(), "--jobs", 2)
    assert spread.exit_code == 0 and spread.stdout == symrel(*command.split()).stdout
    assert set(multiprocessing.active_children()) == before


def test_a_worker_that_dies_is_an_error_not_a_hang():
    with (
        pytest.raises(sr.SymrelError, match="a worker died"),
        workers.executor_for(2, None) as pool,
    ):
        pool.submit(os._exit, 1).result()


def test_a_scheduler_that_does_not_answer_is_named(symrel, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:  # bound, so that it is ours, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = symrel(*COMMANDS[0].split(), "--scheduler", address)
    assert (
        result.exit_code == 2 and f"cannot reach the Dask scheduler at {address}" in result.stderr
    )


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group")
@pytest.mark.parametrize("how", ["ctrl-c", "killed"])
def test_an_ended_run_leaves_no_worker_and_no_file(how, tmp_path):
    values = ",".join(map(str, range(1, 500)))
    arguments = f"sweep bridge --over lambda={values} --digits 4000 --jobs 2 -o a.csv".split()
    run = subprocess.Popen(
        [sys.executable, "-m", "symrel", *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A suite started in the background would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        # Two workers, and multiprocessing's tracker of resources.
        wait_until(lambda: len(psutil.Process(run.pid).children()) == 3)
        children = psutil.Process(run.pid).children()
        if how == "ctrl-c":
            os.killpg(run.pid, signal.SIGINT)
            assert (run.communicate(timeout=60)[1], run.returncode) == ("Interrupted.\n", 130)
        else:
            run.kill()
            run.communicate(timeout=60)
        wait_until(lambda: not any(map(is_alive, children)))
    finally:
        run.kill()
    assert list(tmp_path.iterdir()) == []
