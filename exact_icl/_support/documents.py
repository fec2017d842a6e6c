"""What the versioned JSON files share: their heading, and the errors for one that is unreadable."""

import json
import os
import reprlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from .files import replacing

T = TypeVar("T")


class Format(NamedTuple):
    """A kind of file."""

    noun: str
    version: int  # the latest
    writer: str
    reader: str

    @property
    def name(self) -> str:
        return f"exact-icl-{self.noun}"

    def text(self, fields: dict[str, Any]) -> str:
        """Return one line of JSON, with every digit kept."""
        return json.dumps({"format": self.name, "version": self.version} | fields, allow_nan=False)

    def parse(self, text: str | bytes, build: Callable[[dict[str, Any]], T]) -> T:
        """Check the heading, and report any failure to ``build`` from the fields as damage."""
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ValueError(
                f"This is not a {self.noun} file, for it is not JSON: {error}. "
                f"Write one with {self.writer}."
            ) from error
        self._check_name(document.get("format") if isinstance(document, dict) else None)
        version = document.get("version")
        if type(version) is int and version > self.version:
            raise ValueError(
                f"The {self.noun} file has version {version}, and this release reads "
                f"version {self.version}. Upgrade exact_icl."
            )
        try:
            if document["version"] not in range(1, self.version + 1) or version is True:
                raise ValueError(f"there is no version {reprlib.repr(version)}")
            return build(document)
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
            fault = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise ValueError(
                f"The {self.noun} file is damaged: {fault}. Write it again."
            ) from error

    def _check_name(self, name: object) -> None:
        if name != self.name:
            others = [f for f in (RESULT, MODEL) if f.name == name]
            hint = "".join(f", but a {f.noun} file, which is for {f.reader}" for f in others)
            raise ValueError(
                f"This is not a {self.noun} file{hint}. Write a {self.noun} with {self.writer}."
            )


RESULT = Format(
    "result", 1, "exact-icl fit --json", "exact-icl fit --prior or exact_icl.storage.load"
)
MODEL = Format(
    "model", 2, "exact-icl cluster --save", "exact-icl predict or exact_icl.clustering.load_model"
)


def write_line(path: str | os.PathLike[str], text: str) -> None:
    """Write a file, whole or not at all."""
    with replacing(path) as stream:
        stream.write(text.encode() + b"\n")
