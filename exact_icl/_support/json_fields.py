"""Reading JSON that may be damaged. Each error gives the path to the field at fault."""

import reprlib
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .arrays import Floats

_LARGEST = float(np.finfo(float).max)
_TYPES = {str: "text", bool: "true or false", list: "a list", dict: "an object"}


class Field(NamedTuple):
    """A JSON value, and where it stands."""

    value: Any
    path: str = ""

    def at(self, key: str) -> "Field":
        path = f"{self.path}.{key}".lstrip(".")
        if key not in self.of_type(dict):
            raise KeyError(path)
        return Field(self.value[key], path)

    def each(self, least: int = 0) -> list["Field"]:
        if len(self.of_type(list)) < least:
            self.refuse(f"a list of at least {least}")
        return [Field(item, f"{self.path}[{i}]") for i, item in enumerate(self.value)]

    def of_type(self, wanted: type) -> Any:
        return self.value if type(self.value) is wanted else self.refuse(_TYPES[wanted])

    def texts(self, least: int = 0) -> tuple[str, ...]:
        return tuple(item.of_type(str) for item in self.each(least))

    def one_of(self, choices: Sequence[Any]) -> Any:
        if isinstance(self.value, bool) or self.value not in choices:
            self.refuse(f"one of {list(choices)}")
        return self.value

    def whole(self, below: int) -> int:
        if type(self.value) is not int or not 0 <= self.value < below:
            self.refuse(f"a whole number from 0 to {below - 1}")
        return self.value

    def number(self, least: float = -_LARGEST, most: float = _LARGEST) -> float:
        if type(self.value) not in (int, float) or not least <= self.value <= most:
            lower = f" from {least:g}" if least > -_LARGEST else ""
            upper = f" to {most:g}" if most < _LARGEST else ""
            self.refuse(f"a finite number{lower}{upper}")
        return float(self.value)

    def numbers(
        self, shape: tuple[int, ...], least: float = -_LARGEST, most: float = _LARGEST
    ) -> Floats:
        if len(self.of_type(list)) != shape[0]:
            self.refuse(f"a list of {shape[0]}")
        if shape[1:]:
            return np.array([item.numbers(shape[1:], least, most) for item in self.each()])
        return np.array([item.number(least, most) for item in self.each()])

    def refuse(self, wanted: str) -> NoReturn:
        raise ValueError(f"{self.path} must be {wanted}, not {reprlib.repr(self.value)}")
