import pandas as pd

from kmviz.experiments.papers.experiment import Chart
from kmviz.views.charts import scale_of
from kmviz.views.compare.charts import bars, findings_chart, method_title


def test_a_logarithmic_axis_is_labeled_in_one_style():
    labels = scale_of([3_000, 40_000])["ticktext"]
    assert labels[:6] == ["1,000", "2,000", "5,000", "10,000", "20,000", "50,000"]
    assert len(scale_of([1e-30, 1e30])["ticktext"]) <= 10


def test_an_experiments_methods_go_by_their_titles():
    names = ("filter, large leaves", "a-lkm", "box")
    assert list(map(method_title, names)) == ["Filtering, large leaves", "A-LKM", "box"]


def test_a_method_keeps_its_color_from_chart_to_chart():
    def colors(*methods):
        table = pd.DataFrame({"method": methods, "k": 1, "time": 2})
        return {
            one.name: one.marker.color for one in findings_chart(table, Chart("k", "time")).data
        }

    many, few = colors("lloyd", "kd-centers", "filter", "box"), colors("box", "filter")
    assert few.items() <= many.items()
    assert len(set(many.values())) == 4
    table = pd.DataFrame({"Method": ["Filtering"], "Cost": [1]}, index=["filter"])
    assert bars(table, "Cost", "d").data[0].marker.color == (many["Filtering"],)
