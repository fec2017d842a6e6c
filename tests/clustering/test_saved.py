import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exact_icl import cluster, storage
from exact_icl.clustering import combined, load_model
from tests.clustering import every_kind
from tests.clustering.every_kind import OPTIONS, mixed_table
from tests.clustering.model_reader import label, log_density, probabilities

# Never edit or regenerate these. The rows' p0, p1 and log_density are from model_reader, which
# shares no code with the package.
STORED = Path(__file__).parents[1] / "stored"
VERSION_1, ROWS = STORED / "model-v1.json", STORED / "model-v1-rows.csv"
DOCUMENT = json.loads(VERSION_1.read_text())
INTERVALS, DIRECTIONS, ZEROS = VERSION_2 = [
    STORED / f"model-v2-{name}.json" for name in ("intervals", "directions", "zeros")
]
every_file = pytest.mark.parametrize("file", [VERSION_1, *VERSION_2], ids=lambda file: file.stem)


def parsed(file):
    return json.loads(file.read_text())


@pytest.fixture
def load(tmp_path):
    def written(document):
        (tmp_path / "model.json").write_text(json.dumps(document))
        return load_model(tmp_path / "model.json")

    return written


def test_version_1_opens_whole():
    model, rows = load_model(VERSION_1), pd.read_csv(ROWS)
    assert model.predict_proba(rows) == pytest.approx(rows[["p0", "p1"]].to_numpy(), rel=1e-9)
    assert model.class_names == {0: "ring", 1: "core"}
    assert model.columns == list(rows.columns[1:-2])


def test_the_stored_model_has_every_part_of_the_format():
    variables, components = DOCUMENT["variables"], DOCUMENT["components"]
    assert (
        len({v["kind"] for v in variables}) == len({b["family"] for b in DOCUMENT["blocks"]}) == 4
    )
    assert all(any(v.get(key) for v in variables) for key in ("missing", "special", "transform"))
    assert DOCUMENT["background"]["size"] > 0
    assert len({component["group"] for component in components}) < len(components)


@pytest.mark.parametrize("file", VERSION_2, ids=lambda file: file.stem)
def test_version_2_opens_whole_and_is_saved_whole(file, tmp_path):
    model, rows = load_model(file), pd.read_csv(file.with_name(f"{file.stem}-rows.csv"))
    expected = rows[["p0", "p1"]].to_numpy()
    assert model.predict_proba(rows) == pytest.approx(expected, rel=1e-9, abs=0)
    assert model.log_density(rows) == pytest.approx(rows.log_density.to_numpy(), rel=1e-9)
    model.save(tmp_path / "again.json")
    assert load_model(tmp_path / "again.json").log_density(rows) == pytest.approx(
        model.log_density(rows), rel=1e-12
    )


def test_the_stored_models_have_every_field_that_version_2_adds():
    documents = [parsed(file) for file in VERSION_2]
    variables = [v for document in documents for v in document["variables"]]
    blocks = [b for document in documents for b in document["blocks"] + document["shared"]]
    assert {v["kind"] for v in variables if v.get("contexts")} == {"categories", "special"}
    assert any(v["kind"] == "ratings" for v in variables)
    limited = [v for v in variables if any(v.get("limits", []))]
    assert all(any(v[key] for v in limited) for key in ("step", "transform"))
    assert all(any(v["limits"][end] for v in limited) for end in (0, 1))
    assert all(any(b.get(key) for b in blocks) for key in ("freedom", "directions", "predictors"))
    assert len({b["family"] for document in documents for b in document["shared"]}) == 4


def test_saving_again_loses_nothing(tmp_path):
    load_model(VERSION_1).save(tmp_path / "again.json")
    rows, again = pd.read_csv(ROWS), load_model(tmp_path / "again.json")
    assert np.array_equal(again.predict_proba(rows), load_model(VERSION_1).predict_proba(rows))
    assert again.class_names == {0: "ring", 1: "core"}


def skewed_left(seed):
    rng = np.random.default_rng(seed)
    return {"a": (-np.exp(rng.normal(0, 1.5, 200))).tolist(), "b": rng.gamma(1, size=200).tolist()}


def limited_on_a_falling_scale(seed):
    table = skewed_left(seed)
    return table | {"a": np.maximum(table["a"], -6).tolist()}


def with_dummies(seed):
    rng = np.random.default_rng(seed)
    side = np.arange(200) % 2
    level = side + rng.integers(3, size=200)
    dummies = {f"is {each}": (level == each).tolist() for each in range(4)}
    return {"a": rng.normal(4 * side).tolist(), **dummies}


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (with_dummies, {"relevant": True, "transform": {"a": "cbrt"}}),
        (lambda seed: mixed_table(seed)[0], OPTIONS | {"effort": 0.2}),
        (every_kind.with_intervals, every_kind.INTERVAL_OPTIONS),
        (every_kind.with_directions, every_kind.DIRECTION_OPTIONS),
        (every_kind.with_paired_zeros, every_kind.ZERO_OPTIONS),
        (limited_on_a_falling_scale, {"n_clusters": 2, "limits": True}),
        (skewed_left, {"n_clusters": 2, "transform": {"b": "sqrt"}}),
        (skewed_left, {"n_clusters": 2, "transform": "asinh"}),
        (lambda seed: {"same": [1.5] * 4}, {}),
        (lambda seed: {"x": [0.1, 0.3, 0.2, 9.1, 9.4]}, {"known": [7, -1, -1, 2**40, -1]}),
    ],
)
def test_a_loaded_model_gives_the_same_numbers_as_before_and_as_the_format_says(
    make, options, tmp_path
):
    model, new, path = combined(cluster(make(2), **options)).model, make(3), tmp_path / "model.json"
    model.save(path)
    for method in ("predict", "predict_proba", "log_density", "unusual"):
        assert np.array_equal(getattr(load_model(path), method)(new), getattr(model, method)(new))
    rows = [dict(zip(new, row, strict=True)) for row in zip(*new.values(), strict=True)][::40]
    expected = [probabilities(json.loads(path.read_text()), row) for row in rows]
    assert model.predict_proba(rows) == pytest.approx(np.array(expected), rel=1e-8)
    expected = [log_density(parsed(path), row) for row in rows]
    assert model.log_density(rows) == pytest.approx(expected, rel=1e-8)
    assert "row 1" not in path.read_text()


def only(document, name, cells):
    """Return rows that are empty but for one column."""
    return [dict.fromkeys(document["columns"]) | {name: cell} for cell in cells]


def assert_read_as_the_format_says(model, document, rows, table=None):
    table = rows if table is None else table
    assert model.predict(table).tolist() == [label(document, row) for row in rows]
    expected = np.array([probabilities(document, row) for row in rows])
    assert model.predict_proba(table) == pytest.approx(expected, rel=1e-8)
    assert model.log_density(table) == pytest.approx([log_density(document, r) for r in rows])


@pytest.mark.filterwarnings("ignore:Levels")
@pytest.mark.parametrize(
    ("levels", "matched", "unmatched"),
    [
        (["False", "True"], [True, "true", "FALSE", " true", 1, 0.0, "0", "1.0"], ["yes", "T", 2]),
        (["0", "1"], [False, "TRUE", "fAlse", "-0.0", "10e-1"], ["01", "+1", "1.", "1e0", ".0"]),
        (["South", "Straße"], ["south ", "STRASSE"], ["Sud", ""]),
        (["South", "SOUTH"], ["South", "SOUTH"], ["south"]),
        (["0.1", "1e-50"], [float(np.float32(0.1)), "0.10", 1e-50], [".1", 0.1001, 2e-50]),
    ],
)
def test_levels_are_matched_as_the_format_says(levels, matched, unmatched, load):
    document = changed(("variables", 6), lambda parent, key: parent[key].update(levels=levels))
    model, rows = load(document), only(document, "colour", matched + unmatched)
    is_empty = model.log_density(rows) == 0
    assert is_empty.tolist() == [False] * len(matched) + [True] * len(unmatched)
    assert_read_as_the_format_says(model, document, rows)


@pytest.mark.filterwarnings("ignore:Levels")
def test_an_empty_row_has_no_group():
    rows = only(DOCUMENT, "größe", [None, np.nan, -999.0]) + only(DOCUMENT, "colour", ["green"])
    rows += only(DOCUMENT, "id", ["a column that is not in use"])
    model = load_model(VERSION_1)
    assert model.predict(rows).tolist() == [-1] * 5
    assert not model.predict_proba(rows).any()
    assert not model.log_density(rows).any()
    assert_read_as_the_format_says(model, DOCUMENT, rows)


def test_a_row_with_only_a_shared_cell_follows_the_sizes():
    document = parsed(INTERVALS)
    rows = only(document, "band", ["old"])  # which is in the first shared block
    weights = document["alpha"] + np.array([c["size"] for c in document["components"]])
    assert load_model(INTERVALS).predict_proba(rows)[0] == pytest.approx(weights / weights.sum())
    assert_read_as_the_format_says(load_model(INTERVALS), document, rows)


def test_the_background_can_win_and_a_tie_goes_to_the_lowest_label(load):
    rows = only(DOCUMENT, "east", [50.0, 1e140])
    assert [label(DOCUMENT, row) for row in rows] == [-1, -1]
    assert_read_as_the_format_says(load_model(VERSION_1), DOCUMENT, rows)
    components = [{"group": group, "size": 1} for group in (9, 4) * 4]
    tied = DOCUMENT | {"components": components, "class_names": {}, "background": None}
    rows = only(tied, "noise", [0.0])
    assert label(tied, rows[0]) == 4
    assert_read_as_the_format_says(load(tied), tied, rows)


SINGLE = float(np.float32(0.1))


@pytest.mark.parametrize(
    ("code", "matched", "unmatched"),
    [
        (0.1, np.array([0.1 + 4 * np.spacing(0.1), SINGLE]), [0.1 + 5 * np.spacing(0.1)]),
        (0.1, np.float16([0.1]), [0.11]),
        (SINGLE, np.array([0.1]), [0.1001]),
        (99999999.0, np.float32([1e8]), [2e8]),
        (99999999.0, np.array([]), [1e8]),  # which is that code in 32 bits, but may be typed
    ],
)
def test_numbers_are_matched_as_the_format_says(code, matched, unmatched, load):
    document = changed(("variables", 0), lambda parent, key: parent[key].update(missing=[code]))
    cells = np.append(matched, unmatched).astype(matched.dtype)
    model, rows = load(document), only(document, "east", cells)
    table = dict.fromkeys(document["columns"], [None] * len(cells)) | {"east": cells}
    assert (model.log_density(table) == 0).tolist() == [True] * len(matched) + [False]
    assert_read_as_the_format_says(model, document, rows, table)


def test_rounding_moves_no_cell_across_a_limit_or_an_edge():
    document = parsed(INTERVALS)
    rows = only(document, "spend", [4.8, 8.17, 10.7, 12.13])
    rows = [row | {"ordered": True, "score": 3.4} for row in rows]
    rounded = [row | {k: float(np.float32(row[k])) for k in ("spend", "score")} for row in rows]
    assert [log_density(document, r) for r in rounded] == [log_density(document, r) for r in rows]
    assert_read_as_the_format_says(load_model(INTERVALS), document, rounded)


def test_the_files_own_alpha_is_used(load):
    document = DOCUMENT | {"alpha": 0.5}
    row = dict.fromkeys(document["columns"]) | {"east": 0.3, "dose": 2.0}
    assert load(document).predict_proba([row])[0] == pytest.approx(probabilities(document, row))


def places(value, path=()):
    """Yield the path to every field, entering only the first item of a list of numbers."""
    if isinstance(value, dict | list):
        keys = list(value) if isinstance(value, dict) else range(len(value))
        records = isinstance(value, dict) or path[-1] in ("variables", "blocks", "shared")
        for key in keys if records else keys[:1]:
            yield (*path, key)
            yield from places(value[key], (*path, key))


def changed(path, change, file=VERSION_1):
    parent = document = parsed(file)
    for key in path[:-1]:
        parent = parent[key]
    change(parent, path[-1])
    return document


@every_file
def test_any_missing_field_is_named(file, load):
    for path in places(parsed(file)):
        if isinstance(path[-1], str) and path[0] != "format" and path[-2:-1] != ("class_names",):
            with pytest.raises(ValueError, match=f"damaged: it has no '.*{path[-1]}'"):
                load(changed(path, dict.pop, file))


@pytest.mark.parametrize("wrong", [float("nan"), [[[[]]]]])
@every_file
def test_any_field_of_the_wrong_type_is_refused(file, wrong, load):
    for path in list(places(parsed(file)))[1:]:
        with pytest.raises(ValueError, match="damaged"):
            load(changed(path, lambda parent, key: parent.__setitem__(key, wrong), file))


def test_any_array_of_the_wrong_shape_is_refused(load):
    for path in places(DOCUMENT):
        if path[-1] == 0 and (path[0] in ("components", "background") or path[2:3] == ("sums",)):
            with pytest.raises(ValueError, match=r"damaged: .* must be a list of"):
                load(changed(path, list.pop))


@pytest.mark.parametrize("file", VERSION_2, ids=lambda file: file.stem)
def test_any_array_of_version_2_that_is_one_short_is_refused(file, load):
    for path in places(parsed(file)):
        is_sized = {"sums", "prior", "directions", "cuts", "limits", "contexts"} & set(path)
        if path[-1] == 0 and is_sized:
            with pytest.raises(ValueError, match=r"damaged: .* must be a list of"):
                load(changed(path, list.pop, file))


def block(family):
    return "blocks", [b["family"] for b in DOCUMENT["blocks"]].index(family)


@pytest.mark.parametrize(
    ("path", "wrong", "message"),
    [
        (("version",), 3, "has version 3.* Upgrade"),
        (("version",), "1", "damaged: there is no version"),
        (("version",), True, "damaged: there is no version"),
        (("format",), "other", "not a model file"),
        (("alpha",), 0, "alpha must be"),
        (("alpha",), "4", "alpha must be"),
        (("class_names", "5"), "other", "keyed by the labels"),
        (("components", 0, "size"), -1, r"components\[0\].size must be"),
        (("components", 0, "size"), 10**400, r"components\[0\].size must be"),
        (("components", 0, "group"), -1, "group must be"),
        (("variables", 0, "column"), 9, "column must be"),
        (("variables", 0, "column"), 2, "column 2 twice"),
        (("variables", 0, "scale"), 0, "scale must be"),
        (("variables", 2, "transform", "step"), 1e9, "step must be"),
        (("variables", 6, "levels"), ["red", "red"], "distinct"),
        (("background", "ranges", 0), None, "ranges"),
        ((*block("gaussian"), "variables"), [0, 0], "a variable twice"),
        ((*block("gaussian"), "variables", 0), 5, "a variable of numbers"),
        ((*block("gaussian"), "prior", "xi"), [[1, 2], [2, 1]], "positive definite"),
        ((*block("gaussian"), "prior", "nu"), 0.5, "nu must be"),
        ((*block("gaussian"), "sums", "mean", 0, 0), 1e300, "too large"),
        ((*block("diagonal"), "sums", "total", 0, 0), 1e6, "within what n and squares allow"),
        ((*block("poisson"), "sums", "total", 0, 0), -1, "from 0"),
        ((*block("categorical"), "prior", "beta", 0), 0, "beta"),
    ],
)
def test_a_field_out_of_range_gets_a_clear_error(path, wrong, message, load):
    with pytest.raises(ValueError, match=message):
        load(changed(path, lambda parent, key: parent.__setitem__(key, wrong)))


@pytest.mark.parametrize(
    ("file", "path", "wrong", "message"),
    [
        (INTERVALS, ("variables", 2, "limits"), [3, 1], r"limits\[1\] must be"),
        (INTERVALS, ("variables", 2, "limits"), [1, 2, 3], "a list of 2"),
        (INTERVALS, ("variables", 2, "step"), -1, "step must be"),
        (INTERVALS, ("variables", 4, "cuts"), [0, 0, 1], "rising"),
        (INTERVALS, ("variables", 4, "levels"), ["1"], "levels must be"),
        (INTERVALS, ("variables", 6, "parents", 0, "column"), 99, "column must be"),
        (INTERVALS, ("variables", 6, "parents", 0, "edges"), [2, 1], "rising"),
        (INTERVALS, ("variables", 6, "contexts", 0, 0), 999, "contexts"),
        (INTERVALS, ("blocks", 1, "freedom"), 0, "freedom must be"),
        (INTERVALS, ("shared", 1, "predictors", 0), 7, "a variable of numbers"),
        (INTERVALS, ("shared", 1, "variables", 0), 0, "a variable twice"),
        (DIRECTIONS, ("blocks", 0, "predictors"), [0], "empty in a block with directions"),
        (DIRECTIONS, ("blocks", 0, "directions", "noise", 0), 0, "noise"),
        (DIRECTIONS, ("blocks", 0, "directions", "axes", 0, 0), 5, "axes"),
        (DIRECTIONS, ("blocks", 0, "directions", "spread", 0), -1, "spread"),
        (DIRECTIONS, ("blocks", 0, "directions", "residual"), 0, "residual"),
        (ZEROS, ("variables", 0, "limits"), [0, None], "no cuts and no limits"),
        (INTERVALS, ("shared", 1, "sums", "mean", 0, 0), 1e300, "too large"),
        (DIRECTIONS, ("blocks", 0, "directions", "centre", 0), 1e300, "too large"),
    ],
)
def test_a_field_of_version_2_out_of_range_gets_a_clear_error(file, path, wrong, message, load):
    with pytest.raises(ValueError, match=f"damaged: .*{message}"):
        load(changed(path, lambda parent, key: parent.__setitem__(key, wrong), file))


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "half.json").write_bytes(VERSION_1.read_bytes()[:900])
    with pytest.raises(ValueError, match="not a model file, for it is not JSON"):
        load_model(tmp_path / "half.json")


def test_each_loader_points_to_the_other():
    with pytest.raises(ValueError, match=r"but a result file.*storage\.load"):
        load_model(STORED / "result-v1.json")
    with pytest.raises(ValueError, match=r"but a model file.*predict.*load_model"):
        storage.load(VERSION_1)


def test_a_name_for_no_group_leaves_the_old_file(tmp_path):
    (tmp_path / "model.json").write_text("old")
    with pytest.raises(ValueError, match="class_names has 5"):
        load_model(VERSION_1).save(tmp_path / "model.json", class_names={5: "five"})
    assert (tmp_path / "model.json").read_text() == "old"
