"""The peers' bookkeeping. The expected values are worked by hand."""

import numpy as np
import pandas as pd

from tests.benchmarks import peers


def test_k_means_gets_standardised_numbers_filled_gaps_and_a_column_for_each_level():
    table = pd.DataFrame({"a": [1, 2, 3, None], "b": ["x", "y", None, "x"], "constant": 7})
    assert np.array_equal(peers.as_numbers(table), [[-1, 1, 0], [0, 0, 1], [1, 0, 0], [0, 1, 0]])


def test_k_means_chooses_k_by_the_silhouette_unless_it_is_given():
    table = pd.DataFrame({"a": [0, 1, 2, 50, 51, 52, 100, 101, 102]})
    assert np.bincount(peers.k_means(table)).tolist() == [3, 3, 3]
    assert len(set(peers.k_means(table, 2))) == 2


def test_a_table_with_no_answer_is_left_out_for_every_method_alike():
    text = peers.mean_scores([{"ours": 0.2, "theirs": 0.4}, {"ours": 1.0, "theirs": np.nan}])
    _, everything, answered = (line.split() for line in text.splitlines())
    assert everything == ["all", "2", "0.600"]
    assert answered[-3:] == ["1", "0.200", "0.400"]
