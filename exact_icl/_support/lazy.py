"""Attributes of a package that are imported when first used (PEP 562)."""

import importlib
import sys


def on_demand(package: str, **homes: str | None) -> tuple:
    """Return a package's ``__getattr__`` and ``__dir__``.

    Each keyword is a name and the submodule that defines it, or None if it is a submodule itself.
    A module outside the package is named as in a relative import, with two dots.
    """

    def get(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = homes[name] or name
        module = importlib.import_module(home if home.startswith("..") else f".{home}", package)
        value = getattr(module, name) if homes[name] else module
        setattr(sys.modules[package], name, value)
        return value

    def names() -> list[str]:
        return sorted({*vars(sys.modules[package]), *homes})

    return get, names
