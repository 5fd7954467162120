import numpy as np
import pytest
from matplotlib import pyplot

import graphens as ge

DATA = {"club": ["$a_$^{", "b", None, "b"], "age": [10.5, 20, 30, 40]}
PATH = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], names="wxyz", node_data=DATA)


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def test_labels_get_colours_and_numbers_areas():
    ax = ge.plot.graph(PATH, color="club", size={"z": 0, "y": 1, "x": 2, "w": 3})
    ax.figure.canvas.draw()
    faces, areas = ax.collections[0].get_facecolors(), ax.collections[0].get_sizes()
    assert (faces[1] == faces[3]).all() and (faces[0] != faces[1]).any() and (faces[2] == 1).all()
    assert (np.diff(areas) < 0).all()
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert texts[1:4] == ["b", "missing", "size 0"] and texts[-1] == "size 3"


def test_real_numbers_get_a_colour_bar():
    bar = ge.plot.graph(PATH, color="age").figure.axes[1]
    assert bar.get_ylabel() == "age" and bar.get_ylim() == (10.5, 40)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"color": "clb"}, "'club'"), ({"size": "club"}, "finite"), ({"size": [1]}, "4 values")],
)
def test_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        ge.plot.graph(PATH, **options)
