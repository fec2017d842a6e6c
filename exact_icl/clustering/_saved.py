"""Models as versioned JSON. Every later release will read the files that this one writes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._engine.gaussian_prior import ALPHA
from .._support.documents import MODEL, write_line
from .._support.json_fields import Field
from .._table.columns.features import Feature
from .._table.criterion.mixture import Block, Mixture
from ..families._saving import MOST_ROWS, WEIGHT
from ._classifier import Classifier
from ._saved_blocks import block_fields, read_block
from ._saved_variables import LENGTH, read_variables, variable_fields

_LABELS_BELOW = np.iinfo(np.intp).max + 1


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
    return MODEL.parse(Path(path).read_bytes(), _classifier)


def save_model(path: str | os.PathLike[str], model: Classifier, classes: Mapping[int, str]) -> None:
    """Write a model, with names for some of its groups."""
    mixture, features, groups = model._mixture, model._features, model.groups.tolist()
    if strangers := [label for label in classes if label not in groups]:
        raise ValueError(f"class_names has {strangers[0]!r}, but the groups are {groups}.")
    background = None
    if mixture.background:
        ranges = [f.span if f.kind == "numbers" and f.relevant else None for f in features]
        background = {"size": float(mixture.sizes[-1]), "ranges": ranges}
    components = zip(model._labels.tolist(), mixture.sizes[:-1].tolist(), strict=True)
    fields = {
        "columns": model._names,
        "named": model._named,
        "class_names": {str(int(label)): str(name) for label, name in classes.items()},
        "variables": [variable_fields(feature) for feature in features],
        "alpha": ALPHA,
        "components": [{"group": group, "size": size} for group, size in components],
        "background": background,
        "blocks": [block_fields(block, features) for block in mixture.blocks],
        "shared": [block_fields(block, features) for block in mixture.shared],
    }
    write_line(path, MODEL.text(fields))


def _classifier(document: dict[str, Any]) -> Classifier:
    """Read either version. Version 2 only adds fields to version 1."""
    top, version = Field(document), document["version"]
    names, components = top.at("columns").texts(1), top.at("components").each(1)
    labels = np.array([c.at("group").whole(_LABELS_BELOW) for c in components], np.intp)
    features = read_variables(top.at("variables"), len(names), version)
    blocks = [read_block(each, features, len(labels), version) for each in top.at("blocks").each(1)]
    of_shared = top.at("shared").each() if version > 1 else []
    shared = [read_block(each, features, 1, version) for each in of_shared]
    background = top.at("background")
    features = _with_ranges(_placed(features, blocks, shared), background)
    sizes = [component.at("size").number(0, MOST_ROWS) for component in components]
    sizes.append(0.0 if background.value is None else background.at("size").number(0, MOST_ROWS))
    # Only α + n_g matters, so the sizes absorb any difference from the α of this release.
    surplus = top.at("alpha").number(*WEIGHT) - ALPHA
    mixture = Mixture(
        _of_features(blocks, features),
        np.array(sizes) + surplus,
        background.value is not None,
        _of_features(shared, features),
    )
    if not _gives_a_density(mixture, features):
        raise ValueError("its numbers are too large to give a density")
    named, classes = top.at("named").of_type(bool), _classes(top.at("class_names"), labels.tolist())
    return Classifier(names, named, tuple(features), mixture, labels, classes)


def _gives_a_density(mixture: Mixture, features: Sequence[Feature]) -> bool:
    typical = {f.column: np.array([0.0 if f.levels else f.origin + f.sign]) for f in features}
    try:
        with np.errstate(all="ignore"):
            densities = np.append(mixture.log_joint(typical)[:-1], mixture.log_density(typical))
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(densities).all())


def _placed(
    features: list[Feature], blocks: Sequence[Block], shared: Sequence[Block]
) -> list[Feature]:
    """Mark the features that the blocks describe, after checking that none is there twice."""
    every = [*blocks, *shared]
    full = {f: block.family.full_covariance for block in every for f in block.features}
    if len(full) < sum(len(block.features) for block in every):
        raise ValueError("the blocks hold a variable twice")
    relevant = {feature for block in blocks for feature in block.features}
    return [f._replace(relevant=f in relevant, correlated=full.get(f, False)) for f in features]


def _with_ranges(features: list[Feature], background: Field) -> list[Feature]:
    if background.value is None:
        return features
    items = background.at("ranges").each()
    if len(items) != len(features):
        background.at("ranges").refuse(f"a list of {len(features)}")
    found = []
    for feature, item in zip(features, items, strict=True):
        if feature.kind == "numbers" and feature.relevant:
            feature = feature._replace(span=item.number(*LENGTH))
        else:
            item.one_of([None])
        found.append(feature)
    return found


def _of_features(blocks: Sequence[Block], features: Sequence[Feature]) -> tuple[Block, ...]:
    """Give the blocks their features as these now stand."""
    now = {(f.column, f.kind): f for f in features}
    return tuple(
        b._replace(features=tuple(now[f.column, f.kind] for f in b.features)) for b in blocks
    )


def _classes(field: Field, labels: list[int]) -> dict[int, str]:
    if not field.of_type(dict).keys() <= set(map(str, labels)):
        field.refuse("keyed by the labels of groups")
    return {int(key): field.at(key).of_type(str) for key in field.value}
