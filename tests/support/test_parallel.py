"""Workers that fail, in scripts of their own, since a fault here would hang the tests."""

import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from exact_icl._support.parallel import run_all

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
PATIENCE = 60  # seconds; reached only by a hang
# Each start of Python costs a second, so the default run takes one slow method and CI the other.
METHODS = ["fork", "forkserver", pytest.param("spawn", marks=pytest.mark.external)]
HEAD = """
import multiprocessing, os, signal, sys, time
multiprocessing.set_start_method(sys.argv[1], force=True)
from exact_icl._support.parallel import run_all
def run(task, items): return run_all(task, items, 2, "", False)
"""


@pytest.fixture
def script(tmp_path):
    @contextmanager
    def start(method, body):
        (tmp_path / "script.py").write_text(HEAD + textwrap.dedent(body))
        with subprocess.Popen(
            [sys.executable, "-u", tmp_path / "script.py", method],
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                yield process  # its pipes close only when every worker has gone too
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    return start


@pytest.mark.parametrize("method", METHODS)
def test_dead_worker_is_an_error_and_stops_the_busy_one(script, method):
    body = """
    def task(item):
        os.kill(os.getpid(), signal.SIGKILL) if item else time.sleep(999)
    if __name__ == "__main__":
        run(task, [0, 1])
    """
    with script(method, body) as process:
        _, err = process.communicate(timeout=PATIENCE)
    assert "BrokenProcessPool: A worker process was ended by signal 9" in err


@pytest.mark.parametrize("method", METHODS[1:])
def test_script_with_no_guard_gets_one_error_that_says_so(script, method):
    with script(method, "run(abs, [1, 2])") as process:
        _, err = process.communicate(timeout=PATIENCE)
    assert err.count("Traceback") == 1
    assert '`if __name__ == "__main__":`. Add that line' in err


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_is_quiet_even_while_workers_start(script, method):
    body = """
    def task(item):
        os.write(1, b"busy\\n")
        time.sleep(999)
    if __name__ == "__main__":
        try:
            run(task, [0, 1])
        except KeyboardInterrupt:
            time.sleep(0.1)
            sys.exit(130)
    else:
        assert signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])
        task(0)
    """
    with script(method, body) as process:
        assert process.stdout.readline() == process.stdout.readline() == "busy\n"
        os.killpg(process.pid, signal.SIGINT)
        _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (130, "")


def test_workers_do_not_outlive_a_killed_parent(script):
    body = """
    parent = os.getpid()
    def task(item):
        if item == 5:
            os.kill(parent, signal.SIGKILL)
        return bytes(10**6)
    run(task, range(10))
    """
    with script("fork", body) as process:
        assert process.communicate(timeout=PATIENCE) == ("", "")


def test_daemonic_worker_runs_the_tasks_itself():
    with multiprocessing.Pool(1) as pool:
        assert pool.apply(run_all, (abs, [-1, -2, -3], 2, "", False)) == [1, 2, 3]


@pytest.mark.external
def test_joblibs_worker_can_have_workers_of_its_own(script):  # as in a parallel grid search
    body = """
    from joblib import Parallel, delayed
    if __name__ == "__main__":
        print(Parallel(2)([delayed(run_all)(abs, [-1, -2, -3], 2, "", False)]))
    """
    with script("fork", body) as process:
        assert process.communicate(timeout=PATIENCE)[0] == "[[1, 2, 3]]\n"


def test_results_keep_their_order_and_the_first_error_is_raised():
    assert run_all(abs, range(0, -50, -1), 3, "", False) == list(range(50))
    with pytest.raises(ValueError, match="'first'"):
        run_all(int, ["1", "first", "second"], 2, "", False)
    assert multiprocessing.active_children() == []
