"""Models as versioned JSON. Every later release will read the files that this one writes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._engine.gaussian_prior import ALPHA
from .._support.arrays import Floats
from .._support.checks import LARGEST
from .._support.documents import MODEL, write_line
from .._support.json_fields import Field
from .._table.features import Feature
from .._table.mixture import Block, Mixture
from ..families._saving import MOST_ROWS, WEIGHT
from ._classifier import Classifier
from ._saved_blocks import block_fields, read_block

_LABELS_BELOW = np.iinfo(np.intp).max + 1
# The range of a length on a column's own scale. Its reciprocal must be a float too.
_LENGTH = 1e-300, 1e300


def load_model(path: str | os.PathLike[str]) -> Classifier:
    """Read a model that :meth:`Classifier.save` or ``exact-icl cluster --save`` wrote.

    Parameters
    ----------
    path : path
        A model file of this release or an earlier one.

    Returns
    -------
    Classifier
        It gives the same labels and probabilities as the one that was saved.

    Raises
    ------
    ValueError
        If the file is of another kind, is damaged, or has a later version.

    Examples
    --------
    >>> import tempfile
    >>> from exact_icl import cluster, datasets
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cluster(datasets.load("faithful").x).model.save(f"{folder}/model.json")
    ...     load_model(f"{folder}/model.json").predict([[4.5, 80], [2, None]])
    array([0, 1])
    """
    return MODEL.parse(Path(path).read_bytes(), _version_1)


def save_model(path: str | os.PathLike[str], model: Classifier, classes: Mapping[int, str]) -> None:
    """Write a model, with names for some of its groups."""
    mixture, groups = model._mixture, model.groups.tolist()
    if unknown := [label for label in classes if label not in groups]:
        raise ValueError(f"class_names has {unknown[0]!r}, but the groups are {groups}.")
    background = None
    if mixture.ranges is not None:
        ranges = zip(mixture.ranges.tolist(), _in_background(model._features), strict=True)
        background = {
            "size": float(mixture.sizes[-1]),
            "ranges": [length if used else None for length, used in ranges],
        }
    components = zip(model._labels.tolist(), mixture.sizes[:-1].tolist(), strict=True)
    fields = {
        "columns": model._names,
        "named": model._named,
        "class_names": {str(int(label)): str(name) for label, name in classes.items()},
        "variables": [_variable_fields(feature) for feature in model._features],
        "alpha": ALPHA,
        "components": [{"group": group, "size": size} for group, size in components],
        "background": background,
        "blocks": [block_fields(block) for block in mixture.blocks],
    }
    write_line(path, MODEL.text(fields))


def _variable_fields(feature: Feature) -> dict[str, Any]:
    fields = {"column": feature.column, "kind": feature.kind, "missing": feature.missing}
    if feature.kind == "categories":
        return fields | {"levels": feature.levels, "earlier_dummies": feature.rivals}
    fields["special"] = feature.special
    if feature.kind != "numbers":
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
    return fields | {"transform": transform, "centre": feature.centre, "scale": feature.scale}


def _version_1(document: dict[str, Any]) -> Classifier:
    top = Field(document)
    names, components = top.at("columns").texts(1), top.at("components").each(1)
    labels = np.array([c.at("group").whole(_LABELS_BELOW) for c in components], np.intp)
    features = [
        _variable(field, j, len(names)) for j, field in enumerate(top.at("variables").each(1))
    ]
    blocks = tuple(read_block(field, features, len(labels)) for field in top.at("blocks").each(1))
    features = _placed(features, blocks)
    sizes = [component.at("size").number(0, MOST_ROWS) for component in components]
    outside, ranges = _background(top.at("background"), features)
    # Only α + n_g matters, so the sizes absorb any difference from the α of this release.
    surplus = top.at("alpha").number(*WEIGHT) - ALPHA
    mixture = Mixture(blocks, np.array([*sizes, outside]) + surplus, ranges)
    with np.errstate(all="ignore"):
        if not np.isfinite(mixture.log_joint(np.zeros((1, len(features))))[:-1]).all():
            raise ValueError("its numbers are too large to give a density")
    named, classes = top.at("named").of_type(bool), _classes(top.at("class_names"), labels.tolist())
    return Classifier(names, named, tuple(features), mixture, labels, classes)


def _variable(field: Field, place: int, n_columns: int) -> Feature:
    kind = field.at("kind").one_of(["numbers", "counts", "categories", "special"])
    feature = Feature(
        field.at("column").whole(n_columns), kind, missing=_codes(field.at("missing"))
    )
    if kind == "categories":
        levels = field.at("levels").texts(1)
        if len(set(levels)) < len(levels):
            field.at("levels").refuse("distinct")
        return feature._replace(levels=levels, rivals=field.at("earlier_dummies").whole(place + 1))
    feature = feature._replace(
        special=_codes(field.at("special"), least=1 if kind == "special" else 0)
    )
    if kind != "numbers":
        return feature
    centre, scale = field.at("centre").number(-LARGEST, LARGEST), field.at("scale").number(*_LENGTH)
    return _transformed(feature._replace(centre=centre, scale=scale), field.at("transform"))


def _codes(field: Field, least: int = 0) -> tuple[float, ...]:
    return tuple(item.number() for item in field.each(least))


def _transformed(feature: Feature, field: Field) -> Feature:
    if field.value is None:
        return feature
    least = field.at("least").number(*_LENGTH)
    return feature._replace(
        transform=field.at("function").one_of(["log", "sqrt", "cbrt"]),
        sign=float(field.at("sign").one_of([1, -1])),
        origin=field.at("origin").number(-_LENGTH[1], _LENGTH[1]),
        least=least,
        step=field.at("step").number(0, least),
    )


def _placed(features: list[Feature], blocks: Sequence[Block]) -> list[Feature]:
    """Mark the features that the blocks describe, after checking that none is there twice."""
    full = {j: b.family.full_covariance for b in blocks for j in b.columns.tolist()}
    if len(full) < sum(len(block.columns) for block in blocks):
        raise ValueError("the blocks hold a variable twice")
    kinds: dict[int, list[str]] = {}
    for feature in features:
        kinds.setdefault(feature.column, []).append(feature.kind)
    for j, of_column in kinds.items():
        if of_column[1:] and sorted(of_column) not in (
            ["numbers", "special"],
            ["counts", "special"],
        ):
            raise ValueError(f"the variables hold column {j} twice")
    return [
        feature._replace(relevant=j in full, correlated=full.get(j, False))
        for j, feature in enumerate(features)
    ]


def _in_background(features: Sequence[Feature]) -> list[bool]:
    return [feature.kind == "numbers" and feature.relevant for feature in features]


def _background(field: Field, features: list[Feature]) -> tuple[float, Floats | None]:
    if field.value is None:
        return 0.0, None
    items = field.at("ranges").each()
    if len(items) != len(features):
        field.at("ranges").refuse(f"a list of {len(features)}")
    ranges = [
        item.number(*_LENGTH) if used else item.one_of([None])
        for item, used in zip(items, _in_background(features), strict=True)
    ]
    return field.at("size").number(0, MOST_ROWS), np.array(ranges, float)


def _classes(field: Field, labels: list[int]) -> dict[int, str]:
    if not field.of_type(dict).keys() <= set(map(str, labels)):
        field.refuse("keyed by the labels of groups")
    return {int(key): field.at(key).of_type(str) for key in field.value}
