"""The how-to's example for more rows than memory, run as a reader would run it."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.external  # it needs Dask

EXAMPLE = Path(__file__).parents[2] / "docs/examples/label_on_dask.py"


def test_totals_on_dask_are_those_of_the_planted_groups(tmp_path):
    """The groups lie 20 deviations apart, so the expected totals need no model."""
    rng = np.random.default_rng(0)
    planted = np.repeat([0, 1, 2], [15_000, 9_000, 6_000])  # so no one file shows all three
    table = pd.DataFrame(rng.normal(20 * planted[:, None], 1, (30_000, 2)), columns=["a", "b"])
    table.loc[::50, "b"] = np.nan
    table["region"] = rng.choice(["north", "south"], len(table))
    (tmp_path / "table").mkdir()
    for i, rows in enumerate(np.split(table.index, [7_000, 7_000, 20_000])):  # one file is empty
        table.loc[rows].to_parquet(tmp_path / f"table/{i}.parquet", index=False)

    command = [sys.executable, EXAMPLE, tmp_path / "table", tmp_path / "model.json"]
    printed = subprocess.check_output(command, text=True)

    expected = table.assign(rows=1).groupby(planted).sum(numeric_only=True)
    totals = pd.read_csv(io.StringIO(printed), index_col="group")
    pd.testing.assert_frame_equal(totals, expected, check_names=False)
