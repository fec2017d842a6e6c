"""The ``exact-icl`` command. This file answers Ctrl-C, so it must import next to nothing."""

import os
import sys
from collections.abc import Callable, Sequence

_INTERRUPTED = 130  # as a shell reports an end by SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _load()(argv)
    except KeyboardInterrupt:
        return _interrupted()


def _load() -> Callable[[Sequence[str] | None], int]:
    """Import the program, and NumPy and SciPy with it.

    An import can swallow a KeyboardInterrupt, or turn it into an error of another kind. There is
    nothing to tidy up yet, so until they are loaded Ctrl-C ends the process on the spot.
    """
    import signal
    import threading

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, lambda *_: os._exit(_interrupted()))
    try:
        from .program import run
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    return run


def _interrupted() -> int:
    print("exact-icl: interrupted", file=sys.stderr, flush=True)
    return _INTERRUPTED
