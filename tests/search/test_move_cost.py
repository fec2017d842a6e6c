"""A move does no work that grows with n. Memory shows that, where a clock would be unreliable."""

import tracemalloc

from exact_icl import Partition, Prior
from tests.problems import three_groups


def test_single_moves_allocate_nothing_that_grows_with_n():
    x, z = three_groups(size=30_000)
    partition = Partition(x, z, Prior.default(x))
    tracemalloc.start()
    for row in range(20):
        partition.move([row], 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(x) / 4  # one boolean mask would take n bytes
