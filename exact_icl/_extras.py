"""A clear message when an optional dependency is missing."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_sklearn(feature: str) -> Iterator[None]:
    """Wrap the imports from scikit-learn that ``feature`` needs."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"{feature} needs scikit-learn 1.6 or later. Install the extra exact_icl[sklearn]: "
            'in a checkout, pip install ".[sklearn]".'
        ) from error
