"""Worker processes that can neither hang a run nor outlive it.

The standard pools each fail at one of these: ``multiprocessing.Pool`` waits for ever for a dead
worker's task, and ``ProcessPoolExecutor`` cannot stop a running task on Ctrl-C.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from typing import Any, TypeVar

T = TypeVar("T")

_NAME = "exact_icl worker"
# Ample for Python to shut down, so that a failed worker's own exit status is the one reported.
_EXIT_SECONDS = 5


def map_in_processes(
    task: Callable[[Any], T], items: Sequence[Any], processes: int
) -> Generator[T, None, None]:
    """Yield ``task(item)`` for each item, in order. Closing the generator ends the workers."""
    if multiprocessing.current_process().name == _NAME:
        # A new worker is importing a script that has no guard. Its parent will say so.
        sys.exit(1)
    context, workers = _context(), {}
    pickled_task, waiting = pickle.dumps(task), enumerate(items)
    held: dict[Any, int] = {}  # the number of the last item sent down each pipe
    outcomes: dict[int, tuple[Any, Exception | None]] = {}
    try:
        with _ctrl_c_held(context):
            for _ in range(processes):
                ours, theirs = context.Pipe()
                worker = context.Process(
                    target=_serve, args=(theirs, ours), name=_NAME, daemon=True
                )
                with theirs:  # only the worker keeps this end, so its death closes the pipe
                    worker.start()
                workers[ours] = worker
        for wanted in range(len(items)):
            while wanted not in outcomes:
                pipe: Any = wait(list(workers))[0]
                try:
                    reply = pipe.recv()
                    if pipe in held:
                        outcomes[held[pipe]] = reply
                    if following := next(waiting, None):
                        held[pipe], item = following
                        pipe.send((pickled_task, item))
                    else:
                        _stop(workers[pipe])
                        del workers[pipe]
                        pipe.close()
                except (EOFError, ConnectionError):
                    raise BrokenProcessPool(_obituary(workers[pipe], pipe in held)) from None
            result, error = outcomes.pop(wanted)
            if error is not None:
                raise error
            yield result
    finally:
        for pipe, worker in workers.items():
            _stop(worker)
            pipe.close()


def _context() -> Any:
    default = multiprocessing.get_all_start_methods()[0]
    method = multiprocessing.get_start_method(allow_none=True) or default
    # A fork server's children do not inherit our signal mask. Spawning asks the same of a script.
    return multiprocessing.get_context("spawn" if method == "forkserver" else method)


@contextmanager
def _ctrl_c_held(context: Any) -> Iterator[None]:
    """Put off Ctrl-C. Processes started meanwhile are deaf to it, even while they import."""
    if sys.platform == "win32":
        yield
        return
    if context.get_start_method() != "fork":
        resource_tracker.ensure_running()  # now, since starting it lifts the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Any, parents_end: Any) -> None:
    """Say that this worker is ready, then answer each request with a result or an error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # only the parent answers Ctrl-C
    parents_end.close()  # so that the parent's death closes the pipe too
    with suppress(EOFError, ConnectionError):
        pipe.send(None)
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(request: bytes) -> bytes:
    try:
        pickled_task, item = pickle.loads(request)
        return pickle.dumps((pickle.loads(pickled_task)(item), None))
    except Exception as error:
        story = f"In a worker process:\n{traceback.format_exc()}"
        try:
            carried = pickle.loads(pickle.dumps(error))
        except Exception:
            carried = RuntimeError(repr(error))
        carried.add_note(story)
        return pickle.dumps((None, carried))


def _stop(worker: Any) -> None:
    if worker.is_alive():  # joblib's processes have no kill method
        os.kill(worker.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    worker.join()


def _obituary(worker: Any, had_started: bool) -> str:
    worker.join(_EXIT_SECONDS)  # its pipe closes a moment before it ends
    _stop(worker)
    code = worker.exitcode
    how = f"was ended by signal {-code}" if code < 0 else f"exited with status {code}"
    if had_started or code < 0:
        return (
            f"A worker process {how} before its task was done. The usual cause is lack of memory: "
            "use fewer workers, or just one."
        )
    return (
        f"A worker process {how} while starting. Each worker imports the main script, which must "
        'be a file with its work under `if __name__ == "__main__":`. Add that line, or use '
        "workers=1."
    )
