"""Finding, reading and exporting the vectors."""

import json
import os
from pathlib import Path
from typing import Any, TypeAlias

from .._support.files import replacing
from ..datasets import _FOLDER

Json: TypeAlias = dict[str, Any]
Folder: TypeAlias = str | os.PathLike[str]

TITLES = {
    1: "group evidence and allocation prior",
    2: "the full ICL",
    3: "deltas",
    4: "whole runs",
    5: "global optima",
    6: "hard numbers and bad priors",
    7: "other families",
    8: "the posterior of K",
}
# The others are run only on request, since a port that predates them may crash on their cases.
DEFAULT_LEVELS = range(1, 7)
# The levels whose mistakes would also fail each level.
BUILDS_ON = {1: (), 2: (1,), 3: (1, 2), 4: (1, 2, 3), 5: (1, 2), 6: (1, 2, 3), 7: (1,), 8: (1, 2)}
_BUNDLED = _FOLDER / "conformance"
_CASE_KEYS = {"id", "kind", "description", "input", "expected", "tolerance"}


def load_cases(level: int, *, vectors: Folder | None = None) -> list[Json]:
    """Read the cases of one level.

    Parameters
    ----------
    level : int
        From 1 to 8.
    vectors : path, optional
        A folder written by :func:`export`, in any release. The default is the bundled vectors.

    Returns
    -------
    list of dict
        Each has ``id``, ``kind``, ``description``, ``input``, ``expected`` and ``tolerance``.

    Examples
    --------
    >>> load_cases(3)[0]["kind"]
    'delta'
    """
    if level not in TITLES:
        raise ValueError(f"level must be from 1 to {len(TITLES)}, not {level!r}.")
    path = Path(_BUNDLED if vectors is None else vectors, f"level-{level}.json")
    if level not in DEFAULT_LEVELS and path.parent.is_dir() and not path.exists():
        raise ValueError(f"{path.parent} has no level {level}. Export the vectors again to add it.")
    try:
        document = json.loads(path.read_bytes())
        version, cases = document["version"], document["cases"]
        sound = document["format"] == "exact-icl-conformance" and len(cases) > 0
        sound = sound and (version != 1 or all(set(case) == _CASE_KEYS for case in cases))
    except (ValueError, KeyError, TypeError):
        sound = False
    if not sound:
        raise ValueError(f"{path} is not a file of conformance vectors. Export them again.")
    if version != 1:
        raise ValueError(f"{path} has version {version!r}, and this release reads 1. Upgrade.")
    return cases


def find_case(case_id: str, vectors: Folder | None) -> tuple[Json, int]:
    """Return a case and its level."""
    level = {str(level): level for level in TITLES}.get(str(case_id).partition("-")[0])
    if level is None:
        raise ValueError(f"There is no case {case_id!r}. An id is a level and a number, as 4-012.")
    cases = {case["id"]: case for case in load_cases(level, vectors=vectors)}
    if case_id not in cases:
        raise ValueError(
            f"There is no case {case_id!r}. Level {level} runs from {min(cases)} to {max(cases)}."
        )
    return cases[case_id], level


def as_request(case: Json, level: int) -> Json:
    """Return what a port is sent: the case without its expected answer."""
    return {"id": case["id"], "level": level, "kind": case["kind"], "input": case["input"]}


def export(folder: Folder) -> list[Path]:
    """Write the vectors, their JSON Schema and their credits to a folder.

    Parameters
    ----------
    folder : path
        It is created if need be.

    Returns
    -------
    list of pathlib.Path
        The files written.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(folder)[0].name
    'level-1.json'
    """
    Path(folder).mkdir(parents=True, exist_ok=True)
    # The credits take another name, so that a port's own README is safe.
    sources = {path.name: path for path in sorted(_BUNDLED.glob("*.json"))}
    sources["about-the-vectors.md"] = _BUNDLED / "README.md"
    for name, source in sources.items():
        with replacing(Path(folder, name)) as stream:
            stream.write(source.read_bytes())
    return [Path(folder, name) for name in sources]
