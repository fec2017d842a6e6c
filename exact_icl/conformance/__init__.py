"""Test vectors for ports of the method, and a runner that judges a port's answers.

The specification in the docs describes the cases and the protocol.
"""

from ._report import LevelReport, Report, run_port
from ._vectors import export, load_cases

__all__ = ["LevelReport", "Report", "export", "load_cases", "run_port"]
