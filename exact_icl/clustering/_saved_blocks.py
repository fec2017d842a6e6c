"""The blocks of a model file. Each family writes and reads its own prior and sums."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.json_fields import Field
from .._table.columns.features import Feature
from .._table.criterion.cells import n_tables
from .._table.criterion.directions import Directions
from .._table.criterion.mixture import Block
from ..families import Categorical, Counts, Diagonal, Family, Gaussian
from ..families._saving import POSITIVE, WEIGHT, as_json

_FAMILIES: tuple[type[Family], ...] = Gaussian, Diagonal, Counts, Categorical
_BY_NAME = {family.saved_name: family for family in _FAMILIES}


def block_fields(block: Block, variables: Sequence[Feature]) -> dict[str, Any]:
    """Return a block as JSON values."""
    place = {(f.column, f.kind): j for j, f in enumerate(variables)}
    fields = {
        "family": block.family.saved_name,
        "variables": [place[f.column, f.kind] for f in block.features],
        **block.family.to_fields(block.sums),
    }
    if not block.family.full_covariance:
        return fields
    return fields | {
        "freedom": block.freedom if block.freedom < np.inf else None,
        "directions": block.directions and as_json(**block.directions._asdict()),
        "predictors": [place[f.column, f.kind] for f in block.predictors],
    }


def read_block(field: Field, variables: Sequence[Feature], k: int, version: int) -> Block:
    """Return the block of k components that ``field`` describes."""
    family_type = _BY_NAME[field.at("family").one_of(list(_BY_NAME))]
    features = _features(field.at("variables").each(1), variables, family_type.saved_kinds)
    if not family_type.full_covariance and any(f.has_open_cells for f in features):
        field.at("variables").refuse("variables with no cuts and no limits")
    levels = [feature.n_levels for feature in features for _ in range(n_tables(feature))]
    if version == 1 or not family_type.full_covariance:
        return Block(features, *family_type.from_fields(field, k, levels))
    predictors = _features(field.at("predictors").each(), variables, ("numbers",))
    directions = _directions(field.at("directions"), len(features))
    if directions is not None and predictors:
        field.at("predictors").refuse("empty in a block with directions")
    b = len(features) + len(predictors) if directions is None else len(directions.spread)
    freedom = np.inf if field.at("freedom").value is None else field.at("freedom").number(*WEIGHT)
    family, sums = family_type.from_fields(field, k, [0] * b)
    return Block(features, family, sums, freedom, directions, predictors)


def _features(
    places: Sequence[Field], variables: Sequence[Feature], kinds: Sequence[str]
) -> tuple[Feature, ...]:
    features = tuple(variables[place.whole(len(variables))] for place in places)
    for place, feature in zip(places, features, strict=True):
        if feature.kind not in kinds:
            place.refuse(f"a variable of {kinds[0]}")
    return features


def _directions(field: Field, b: int) -> Directions | None:
    if field.value is None:
        return None
    d = len(field.at("spread").each(1))
    return Directions(
        field.at("centre").numbers((b,)),
        field.at("noise").numbers((b,), *POSITIVE),
        field.at("axes").numbers((b, d), -2, 2),
        field.at("spread").numbers((d,), *POSITIVE),
        field.at("residual").number(*POSITIVE),
        field.at("freedom").number(*WEIGHT),
    )
