from kmviz.views.charts import scale_of
from kmviz.views.compare.charts import method_title


def test_a_logarithmic_axis_is_labeled_in_one_style():
    labels = scale_of([3_000, 40_000])["ticktext"]
    assert labels[:6] == ["1,000", "2,000", "5,000", "10,000", "20,000", "50,000"]
    assert len(scale_of([1e-30, 1e30])["ticktext"]) <= 10


def test_an_experiments_methods_go_by_their_titles():
    names = ("filter, large leaves", "a-lkm", "box")
    assert list(map(method_title, names)) == ["Filtering, large leaves", "A-LKM", "box"]
