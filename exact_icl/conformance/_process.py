"""Talking to a port that may crash, hang, stay silent or print rubbish."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Sequence
from typing import IO, NamedTuple

from .._support.checks import as_real
from ._vectors import Json

# The longest right answer is under 100 kilobytes.
_LONGEST_LINE = 2**20


class Exchange(NamedTuple):
    answers: list[Json]  # to the first requests, in order
    problem: str  # why the rest have none, or ""
    hung: bool = False


def exchange(
    command: Sequence[str], requests: list[Json], timeout: float, show_errors: bool = False
) -> Exchange:
    """Start the port, give it the requests, and collect its answers.

    With ``show_errors`` it shares our standard error. Otherwise a problem quotes the end of that.
    """
    if isinstance(command, str) or not command:
        raise ValueError(
            "command must list the program and its arguments, as ['Rscript', 'port.R']."
        )
    timeout = as_real(timeout, "timeout")
    # A file for the requests spares a deadlock with a port that reads late or never.
    with tempfile.TemporaryFile() as stdin:
        stdin.write("".join(json.dumps(request) + "\n" for request in requests).encode())
        stdin.seek(0)
        try:
            stderr = None if show_errors else subprocess.PIPE
            port = subprocess.Popen(
                command, stdin=stdin, stdout=subprocess.PIPE, stderr=stderr, start_new_session=True
            )
        except OSError as error:
            raise ValueError(
                f"The port {command[0]!r} cannot be started: {error.strerror}. Check the command "
                "after --, and give each of its words as an argument of its own."
            ) from error
    lines: queue.Queue[bytes] = queue.Queue()
    complaints: deque[bytes] = deque(maxlen=5)
    readers = [
        threading.Thread(target=_read, args=(port.stdout, lines, len(requests) + 1), daemon=True)
    ]
    if port.stderr:
        readers.append(threading.Thread(target=_drain, args=(port.stderr, complaints), daemon=True))
    for reader in readers:
        reader.start()
    try:
        result = _collect(port, lines, requests, min(timeout, 1e6))
    finally:
        _stop(port)
    for reader in readers:
        reader.join(1)
    if result.problem and complaints:
        said = "".join(f"\n  {_shown(line)}" for line in list(complaints))
        return result._replace(problem=f"{result.problem} Its standard error ends:{said}")
    return result


def _collect(
    port: subprocess.Popen, lines: queue.Queue[bytes], requests: list[Json], timeout: float
) -> Exchange:
    answers: list[Json] = []
    try:
        while line := lines.get(timeout=timeout):
            if len(answers) == len(requests):
                return Exchange(answers, f"After its last answer the port printed {_shown(line)}.")
            wanted, answer = requests[len(answers)]["id"], _parsed(line)
            if answer is None or answer.get("id") != wanted:
                return Exchange(
                    answers,
                    f"The port printed {_shown(line)} where a JSON object with the id {wanted} "
                    "was due. Answer in order, one line each, and log to standard error.",
                )
            answers.append(answer)
        status = port.wait(timeout)
    except (queue.Empty, subprocess.TimeoutExpired):
        problem = (
            f"The port hung {_place(answers, requests)}: nothing came for {timeout:g} seconds. "
            "Flush each answer and exit when the input ends, or raise --timeout."
        )
        return Exchange(answers, problem, hung=True)
    if status:
        how = f"was killed by signal {-status}" if status < 0 else f"crashed with status {status}"
        return Exchange(answers, f"The port {how} {_place(answers, requests)}.")
    if len(answers) < len(requests):
        what = _place(answers, requests) if answers else "and answered nothing"
        return Exchange(answers, f"The port exited {what}.")
    return Exchange(answers, "")


def _place(answers: list[Json], requests: list[Json]) -> str:
    if len(answers) == len(requests):
        return "after its last answer"
    return f"before answering case {requests[len(answers)]['id']}"


def _parsed(line: bytes) -> Json | None:
    try:
        answer = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return answer if isinstance(answer, dict) else None


def _shown(line: bytes) -> str:
    return repr(line[:160].decode(errors="replace").rstrip())


def _read(stream: IO[bytes], lines: queue.Queue[bytes], most: int) -> None:
    """Pass on up to ``most`` lines that are not blank, then an empty one for the end."""
    with stream:
        while most and (line := stream.readline(_LONGEST_LINE)):
            if line.strip():
                lines.put(line)
                most -= 1
    lines.put(b"")


def _drain(stream: IO[bytes], last: deque[bytes]) -> None:
    with stream:
        while line := stream.readline(1000):
            last.append(line)


def _stop(port: subprocess.Popen) -> None:
    """End the port and whatever it started."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if sys.platform == "win32":
            port.kill()
        else:
            os.killpg(port.pid, signal.SIGKILL)
    port.wait()
