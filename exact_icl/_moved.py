"""Import paths that a release made public, and whose contents now live elsewhere.

Python asks ``MovedModules`` for any module that it finds no file for. So the old paths work, and
no folder holds a file that only forwards.
"""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType

NEW_HOMES = {
    "exact_icl.general": "exact_icl.fitting._family",
    "exact_icl.profiles": "exact_icl.fitting._profile",
    "exact_icl.search.fast": "exact_icl.fitting._fit",
    "exact_icl.search.grid": "exact_icl.fitting._grid",
    "exact_icl.sensitivity": "exact_icl.fitting._sensitivity",
}


class MovedModules:
    """A finder and loader for ``sys.meta_path``, which fills an old module from its new home."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in NEW_HOMES:
            return None
        # importlib.abc.Loader is no base class here, because it is slow to import.
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python to make the empty module."""

    def exec_module(self, module: ModuleType) -> None:
        home = importlib.import_module(NEW_HOMES[module.__name__])
        public = {name: value for name, value in vars(home).items() if not name.startswith("_")}
        vars(module).update(public, __all__=home.__all__, __doc__=home.__doc__)
