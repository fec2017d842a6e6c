"""The blocks of a model file. Each family writes and reads its own prior and sums."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.json_fields import Field
from .._table.features import Feature
from .._table.mixture import Block
from ..families import Categorical, Counts, Diagonal, Family, Gaussian

_FAMILIES: tuple[type[Family], ...] = Gaussian, Diagonal, Counts, Categorical
_BY_NAME = {family.saved_name: family for family in _FAMILIES}


def block_fields(block: Block) -> dict[str, Any]:
    """Return a block as JSON values."""
    return {
        "family": block.family.saved_name,
        "variables": block.columns.tolist(),
        **block.family.to_fields(block.sums),
    }


def read_block(field: Field, features: Sequence[Feature], k: int) -> Block:
    """Return the block of k components that ``field`` describes."""
    family_type = _BY_NAME[field.at("family").one_of(list(_BY_NAME))]
    places = field.at("variables").each(1)
    columns = [place.whole(len(features)) for place in places]
    for place, j in zip(places, columns, strict=True):
        if features[j].kind not in family_type.saved_kinds:
            place.refuse(f"a variable of {family_type.saved_kinds[0]}")
    family, sums = family_type.from_fields(field, k, [features[j].n_levels for j in columns])
    return Block(family, np.array(columns), sums)
