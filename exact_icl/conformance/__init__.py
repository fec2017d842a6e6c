"""Test vectors for ports of the method, and a runner that judges a port's answers.

The specification in the docs describes the cases and the protocol.
"""

from ._replay import Replay, replay
from ._report import FailedCase, LevelReport, Report, run_port
from ._vectors import export, load_cases

__all__ = [
    "FailedCase",
    "LevelReport",
    "Replay",
    "Report",
    "export",
    "load_cases",
    "replay",
    "run_port",
]
