import pytest

from kmviz import InputError
from kmviz.cli import main
from kmviz.lessons import catalog
from kmviz.lessons.site import site_files

LESSON = """\"\"\"Mine </script> & yours.\"\"\"
import numpy as np
import kmviz
from kmviz.lessons import Play

def steps():
    points = np.random.default_rng(0).random(({n}, 2))
    yield Play("Go", "Drag.", kmviz.trace(points, 2, "lloyd", max_iter=2), tools=())
"""


@pytest.fixture
def own(tmp_path, monkeypatch):
    """A teacher's folder, and none of our lessons."""
    monkeypatch.setattr(catalog, "COURSE", tmp_path / "none")
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "index.py").write_text(LESSON.format(n=20))
    return tmp_path / "own"


def test_a_teachers_lesson_is_written_and_can_be_written_again(own, tmp_path):
    site = tmp_path / "deep" / "site"
    for _ in range(2):
        assert main(["site", str(site), "--lessons", str(own)]) == 0
    assert "Mine &lt;/script&gt; &amp; yours" in (site / "index.html").read_text()
    assert (site / "lesson-index.html").read_text().count("</script>") == 2


def test_nothing_is_written_over_a_foreign_file_or_from_a_broken_lesson(own, tmp_path, capsys):
    site = tmp_path / "site"
    site.mkdir()
    (site / "index.html").write_text("My home page")

    def refused(*words):
        assert main(["site", *map(str, words)]) == 2
        assert [path.read_text() for path in site.iterdir()] == ["My home page"]
        return capsys.readouterr().err

    assert "index.html is not from kmviz" in refused(site, "--lessons", own)
    assert "is a file" in refused(site / "index.html")
    assert "no folder of lessons" in refused(site, "--lessons", tmp_path / "typo")
    (own / "bad.py").write_text("def steps():\n    yield 1 / 0")
    assert "bad.py, line 2" in refused(site, "--lessons", own)


def test_a_large_lesson_gives_up_detail_to_fit(own):
    (own / "index.py").write_text(LESSON.format(n=2_000))
    course = catalog.lessons(str(own))
    whole = sum(map(len, site_files(course).values()))
    assert sum(map(len, site_files(course, budget=whole).values())) < whole
    with pytest.raises(InputError, match=r"largest lesson is index\.py"):
        site_files(course, budget=1_000)
