import time
import tracemalloc

import numpy as np


def timed(task):
    """Return the task's result and its processor time."""
    start = time.process_time()
    return task(), time.process_time() - start


def peak_megabytes(task):
    """Return the most memory that the task allocates. Tracing is slow, so it is never timed."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def geometric_mean(values):
    return float(np.exp(np.mean(np.log(values))))
