"""Users' words in plots. Any warning from Matplotlib fails these tests."""

import io
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest

from exact_icl import Prior, plotting
from exact_icl.search.hierarchy import merge_hierarchy

X = np.array([[0.0, 1], [1, 0], [9, 8], [8, 10]])
PRIOR = Prior.default(X)
PLOTS = {
    "clusters": lambda word: plotting.plot_clusters(X, [word, word, "b", "b"], columns=[word] * 2),
    "density": lambda word: plotting.plot_clusters({word: X[:, 0]}, [0, 0, 1, 1]),
    "doubt": lambda word: plotting.plot_uncertainty(X, [0, 0, 1, 1], PRIOR, columns=["a", word]),
    "tree": lambda word: plotting.plot_hierarchy(merge_hierarchy(X, [word, "b", "b", "b"], PRIOR)),
}


def svg_text(axes):
    figure, stream = np.ravel(axes)[0].figure, io.BytesIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(stream, format="svg")
    plt.close(figure)
    return "".join(ElementTree.fromstring(stream.getvalue()).itertext())


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_control_characters_are_spelled_out_in_a_well_formed_svg(plot):
    assert r"é\x1b\x00\uffff$_$--<" in svg_text(plot("é\x1b\x00\uffff$_$--<"))


@pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)
def test_missing_glyphs_give_one_warning_with_a_remedy(plot):
    with pytest.warns(UserWarning, match=r"体重.*font\.family") as caught:
        text = svg_text(plot("体重"))
    assert [warning.filename for warning in caught] == [__file__]
    assert r"\u4f53\u91cd" in text


def test_the_remedy_works():
    word = "\u210a"  # of the fonts that come with Matplotlib, STIX has it and DejaVu Sans does not
    with pytest.warns(UserWarning, match="Add '") as caught:
        svg_text(PLOTS["density"](word))
    with plt.rc_context({"font.family": ["sans-serif", str(caught[0].message).split("'")[2]]}):
        assert word in svg_text(PLOTS["density"](word))


def test_words_that_are_not_drawn_give_no_warning():
    x, z = np.column_stack([X, X[::-1, 0] ** 2]), ["体", "体", "重", "重"]
    axes = plotting.plot_uncertainty(x, z, Prior.default(x), columns=["east", "north", "体"])
    assert "north" in svg_text(axes)
