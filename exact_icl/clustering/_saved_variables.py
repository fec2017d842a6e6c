"""The variables of a model file: how each column is read."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .._support.checks import LARGEST
from .._support.json_fields import Field
from .._table.columns.features import Feature, Parent

#: The range of a length on a column's own scale. Its reciprocal must be a float too.
LENGTH = 1e-300, 1e300


def variable_fields(feature: Feature) -> dict[str, Any]:
    """Return a feature as JSON values."""
    fields: dict[str, Any] = {"column": feature.column, "kind": feature.kind}
    fields["missing"] = feature.missing
    if feature.cuts:
        return fields | {"kind": "ratings", "levels": feature.levels, "cuts": feature.cuts}
    if feature.kind == "categories":
        fields |= {"levels": feature.levels, "earlier_dummies": len(feature.earlier_dummies)}
    else:
        fields["special"] = feature.special
    if feature.kind in ("categories", "special"):
        parents = [parent._asdict() for parent in feature.parents]
        return fields | {"parents": parents, "contexts": feature.contexts}
    if feature.kind == "counts":
        return fields
    transform = None
    if feature.transform != "none":
        transform = {
            "function": feature.transform,
            "sign": int(feature.sign),
            "origin": feature.origin,
            "least": feature.least,
            "step": feature.step,
        }
    return fields | {
        "transform": transform,
        "centre": feature.centre,
        "scale": feature.scale,
        "step": feature.step,
        "limits": [limit if np.isfinite(limit) else None for limit in feature.limits],
    }


def read_variables(field: Field, n_columns: int, version: int) -> list[Feature]:
    features: list[Feature] = []
    for item in field.each(1):
        features.append(_variable(item, features, n_columns, version))
    kinds: dict[int, list[str]] = {}
    for feature in features:
        kinds.setdefault(feature.column, []).append(feature.kind)
    for j, of_column in kinds.items():
        with_a_flag = sorted(of_column) in (["numbers", "special"], ["counts", "special"])
        if len(of_column) > 1 and not with_a_flag:
            raise ValueError(f"the variables hold column {j} twice")
    for feature in features:
        if strangers := {parent.column for parent in feature.parents} - kinds.keys():
            raise ValueError(f"column {strangers.pop()} is a parent, but has no variable")
    return features


def _variable(field: Field, earlier: Sequence[Feature], n_columns: int, version: int) -> Feature:
    kind = field.at("kind").one_of(["numbers", "counts", "categories", "special", "ratings"])
    column, missing = field.at("column").whole(n_columns), _numbers(field.at("missing"))
    if kind == "ratings":
        levels = _levels(field.at("levels"), least=2)
        cuts = _rising(field.at("cuts"), len(levels) - 1)
        return Feature(column, "numbers", levels, missing=missing, cuts=cuts)
    feature = Feature(column, kind, missing=missing)
    if kind == "categories":
        count = field.at("earlier_dummies").whole(len(earlier) + 1)
        dummies = tuple(f.column for f in earlier[len(earlier) - count :])
        feature = feature._replace(levels=_levels(field.at("levels")), earlier_dummies=dummies)
    else:
        feature = feature._replace(special=_numbers(field.at("special"), int(kind == "special")))
    if kind == "numbers":
        return _measured(feature, field, version)
    return feature if version == 1 or kind == "counts" else _with_parents(feature, field, n_columns)


def _measured(feature: Feature, field: Field, version: int) -> Feature:
    centre, scale = field.at("centre").number(-LARGEST, LARGEST), field.at("scale").number(*LENGTH)
    feature = feature._replace(centre=centre, scale=scale)
    if version > 1:
        ends = field.at("limits").each(2)
        if len(ends) > 2:
            field.at("limits").refuse("a list of 2")
        low = -np.inf if ends[0].value is None else ends[0].number()
        high = np.inf if ends[1].value is None else ends[1].number(low)
        feature = feature._replace(limits=(low, high), step=field.at("step").number(0, LENGTH[1]))
    if (transform := field.at("transform")).value is None:
        return feature
    least = transform.at("least").number(*LENGTH)
    return feature._replace(
        transform=transform.at("function").one_of(["log", "sqrt", "cbrt", "asinh"]),
        sign=float(transform.at("sign").one_of([1, -1])),
        origin=transform.at("origin").number(-LENGTH[1], LENGTH[1]),
        least=least,
        step=transform.at("step").number(0, least),
    )


def _with_parents(feature: Feature, field: Field, n_columns: int) -> Feature:
    parents = tuple(
        Parent(item.at("column").whole(n_columns), _rising(item.at("edges")))
        for item in field.at("parents").each()
    )
    contexts = []
    for context in field.at("contexts").each(min(len(parents), 1)):
        if len(context.each(1)) != len(parents):
            context.refuse(f"a list of {len(parents)}")
        bins = zip(context.each(), parents, strict=True)
        contexts.append(tuple(item.whole(len(parent.edges) + 2) for item, parent in bins))
    return feature._replace(parents=parents, contexts=tuple(contexts))


def _levels(field: Field, least: int = 1) -> tuple[str, ...]:
    levels = field.texts(least)
    return levels if len(set(levels)) == len(levels) else field.refuse("distinct")


def _numbers(field: Field, least: int = 0) -> tuple[float, ...]:
    return tuple(item.number() for item in field.each(least))


def _rising(field: Field, count: int | None = None) -> tuple[float, ...]:
    numbers = _numbers(field)
    if count not in (None, len(numbers)):
        field.refuse(f"a list of {count}")
    return numbers if all(a < b for a, b in pairwise(numbers)) else field.refuse("in rising order")
