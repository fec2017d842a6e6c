from dask.distributed import Client, LocalCluster

from exact_icl import datasets, fit
from exact_icl.fitting import sensitivity

if __name__ == "__main__":
    x = datasets.load("iris").x
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        workers = client.get_executor().map
        result = fit(x, n_init=8, workers=workers)
        report = sensitivity(x, result.labels, workers=workers)

    assert result == fit(x, n_init=8)
    assert report == sensitivity(x, result.labels)
    print(result)
