"""A clear message when an optional dependency is missing."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager


def needs_sklearn(feature: str) -> AbstractContextManager[None]:
    """Wrap the imports from scikit-learn that ``feature`` needs."""
    return needs_extra(feature, "scikit-learn 1.6 or later", "sklearn")


@contextmanager
def needs_extra(feature: str, library: str, extra: str) -> Iterator[None]:
    """Wrap the imports from ``library`` that ``feature`` needs."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"{feature} needs {library}. Install the extra exact_icl[{extra}]: "
            f'in a checkout, pip install ".[{extra}]".'
        ) from error
