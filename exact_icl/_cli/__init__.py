"""The ``exact-icl`` command. This file answers Ctrl-C, so it must import next to nothing."""

import importlib
import os
import sys
from collections.abc import Sequence
from types import ModuleType

_INTERRUPTED = 130  # as a shell reports an end by SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return load("program").run(argv)
    except KeyboardInterrupt:
        return _interrupted()


def load(name: str) -> ModuleType:
    """Import a module of this package. A command's module brings NumPy and SciPy with it.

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
        return importlib.import_module(f"{__name__}.{name}")
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _interrupted() -> int:
    print("exact-icl: interrupted", file=sys.stderr, flush=True)
    return _INTERRUPTED
