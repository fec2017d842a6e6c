"""Peak memory of the how-to's Dask example, as the number of partitions grows. It needs Linux."""

import multiprocessing
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from exact_icl._support.text import aligned
from tests import arrays

PARTITIONS, ROWS_IN_EACH, COLUMNS = (8, 32, 128), 100_000, 5


def peak_megabytes():
    """Return the most that this process has held in memory, with what Arrow allocates."""
    return int(re.search(r"VmHWM:\s+(\d+) kB", Path("/proc/self/status").read_text())[1]) / 1000


def measure(folder):
    """Return the rows that were totalled, this process's peak, and the highest worker's."""
    from dask.distributed import Client, LocalCluster

    from docs.examples.label_on_dask import group_totals

    # With no limit, a worker cannot hide its growth by spilling to disk.
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as machines,
        Client(machines) as client,
    ):
        totals = group_totals(folder / "table", folder / "model.json")
        return totals["rows"].sum(), peak_megabytes(), max(client.run(peak_megabytes).values())


def run():
    rows = [["partitions", "rows", "MB of data", "caller's MB", "ratio", "worker's MB", "ratio"]]
    x, _ = arrays._three_groups(np.random.default_rng(0), ROWS_IN_EACH, COLUMNS, 14)
    rng, peaks = np.random.default_rng(1), []
    for count in PARTITIONS:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "table").mkdir()
            for i in range(count):
                partition = pd.DataFrame(x + rng.normal(size=x.shape)).add_prefix("x")
                partition.to_parquet(Path(folder, f"table/{i}.parquet"))
            # A peak never falls, so each size needs new processes.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                n, *megabytes = fresh.submit(measure, Path(folder)).result()
        peaks.append(megabytes)
        rows.append([count, f"{n:,}", f"{count * x.nbytes / 1e6:.0f}"])
        for peak, first in zip(peaks[-1], peaks[0], strict=True):
            rows[-1] += [f"{peak:.0f}", f"{peak / first:.2f}"]
    return aligned(rows, left=1)
