"""Whatever is asked of the player's route, it answers or says what is wrong."""

import inspect
import json
import random
from urllib.parse import urlencode

import pytest
from starlette.requests import Request

import kmviz
from kmviz.data.cells import TableCells
from kmviz.data.samples import SAMPLES
from kmviz.ui.server.questions import Endpoint, respond
from kmviz.views.explore.description import Description
from kmviz.views.explore.scene import ExploreScene
from kmviz.views.projection import Projection

WORDS = ["", "box", "point", "center", "node", "moved", "blacklisted", "species", "\ud800"]
ODD = [None, True, -1, 10**6, 10**400, 0.5, float("nan"), 1e308, [], [[]], [1], [-5], ["a"], {}]


def ask(endpoint, name, text):
    scope = {
        "type": "http",
        "path_params": {"token": endpoint.token, "name": name},
        "query_string": urlencode({"with": text}).encode(),
    }
    return respond(Request(scope)).status_code


@pytest.fixture(scope="module")
def endpoint():
    table = SAMPLES["iris"].load()
    trace = kmviz.trace(table.points, 3, algorithm="blacklist", seed=0)
    description = Description(trace.data, table, None, TableCells(table))
    view = Projection.principal(table.points)
    endpoint = Endpoint()
    endpoint.answers = ExploreScene(trace, view=view, description=description).answers
    return endpoint


@pytest.mark.parametrize(
    "text", ["", "[", "[1]", "null", "[" * 5000, '{"number": "1"}', '{"x": 1}']
)
def test_a_malformed_question_is_refused(endpoint, text):
    assert ask(endpoint, "detail", text) == 400
    assert ask(endpoint, "detail", '{"number": 1}') == 200


def test_no_argument_breaks_an_answer(endpoint):
    dice, statuses = random.Random(0), set()
    for name, answer in endpoint.answers.items():
        parameters = inspect.signature(answer).parameters
        for _ in range(150 if parameters else 1):
            values = {
                key: dice.choice(
                    ODD if dice.random() < 0.3 else WORDS if one.annotation is str else [0, 1, 2]
                )
                for key, one in parameters.items()
            }
            statuses.add(ask(endpoint, name, json.dumps(values)))
    assert statuses == {200, 400}
