"""What the families share in writing their fields of a model file, and in reading them back."""

from typing import Any

import numpy as np

#: Past this many rows, or a prior worth as many, floats no longer count in ones.
MOST_ROWS = 1e15
#: The ranges of a prior's weight, and of its other positive numbers, whose squares must be held.
WEIGHT, POSITIVE = (1 / MOST_ROWS, MOST_ROWS), (1e-300, 1e300)


def as_json(**arrays: Any) -> dict[str, Any]:
    """Return numbers and arrays as JSON values, under the same names."""
    return {name: np.asarray(array).tolist() for name, array in arrays.items()}
