"""Run as: python label_on_dask.py FOLDER_OF_PARQUET_FILES model.json"""

import sys

import dask.dataframe as dd
from dask.distributed import Client, LocalCluster

from exact_icl import cluster
from exact_icl.clustering import load_model

SAMPLE_ROWS = 10_000  # cluster would choose its model on no more than this


def with_group(partition, model):
    if partition.empty:  # predict needs at least one row
        return partition.assign(group=0)
    return partition.assign(group=model.predict(partition))


def group_totals(folder, model_path):
    frame = dd.read_parquet(folder)

    # 1. Cluster a sample, and save the model.
    share = min(1, SAMPLE_ROWS / len(frame))
    sample = frame.sample(frac=share, random_state=0).compute()
    cluster(sample).save(model_path)

    # 2. Label every partition. Nothing is read until step 3 asks for it.
    model = load_model(model_path)
    columns = sample.head(0).assign(group=0)
    labelled = frame.map_partitions(with_group, model, meta=columns)

    # 3. Count each group's rows, and add up its numbers.
    by_group = labelled.assign(rows=1).groupby("group")
    return by_group.sum(numeric_only=True, split_out=1).compute()


if __name__ == "__main__":
    machines = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with machines, Client(machines):
        print(group_totals(*sys.argv[1:]).sort_index().to_csv())
