"""Delay limits and alternatives, on a file and on the same graph in Python's own keys."""

import json
import math
import pickle
from pathlib import Path

import numpy
import pytest
from util import ROOT, command, cover

import eboost

ADDERS = ROOT / "examples" / "adders.json"


def built():
    graph, nodes = eboost.EGraph(), json.loads(ADDERS.read_text())["nodes"]
    # Backwards, so that the order of adding is not the engine's.
    for id, node in reversed(nodes.items()):
        children = [nodes[child]["eclass"] for child in node.get("children", [])]
        graph.add_node(
            node["eclass"], node["op"], children, node["cost"], delay=node["delay"], id=id
        )
    graph.add_root("Total")
    return graph


@pytest.fixture(params=["file", "built"])
def adders(request):
    return ADDERS if request.param == "file" else built()


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_the_cheapest_term_within_a_limit(adders, call):
    results = [call(adders, max_delay=limit) for limit in [None, 17, 12, 11, "min"]]
    assert [(r.cost, r.delay) for r in results] == [(7, None), (7, 17), (9, 12), (10, 11), (12, 6)]
    assert repr(results[-1]) == "<Result optimal: dag cost 12, bound 12, delay 6>"
    assert results[2].choices["Sum"] == "fast1"


def test_delays_come_from_a_table_or_a_file(adders):
    Path("delays.json").write_text('{"ripple": 2}')
    for delays in [{"ripple": 2}, "delays.json"]:
        result = eboost.extract(adders, max_delay="min", delays=delays, costs=lambda n: 2 * n.cost)
        assert (result.cost, result.delay) == (14, 4)


def test_a_limit_that_cannot_be_met(adders):
    with pytest.raises(eboost.LateError, match="the least delay is 6") as refusal:
        eboost.extract(adders, max_delay=5)
    assert refusal.value.least_delay == 6
    with pytest.raises(eboost.InvalidResultError, match="its delay is 17, over the limit of 12"):
        eboost.check(adders, {"choices": eboost.extract(adders).choices}, max_delay=12)
    for settings in [{"objective": "tree"}, {"delays": {"fast": -1}}, {"max_delay": "max"}]:
        with pytest.raises(eboost.SettingsError):
            eboost.extract(adders, **{"max_delay": 12, **settings})


def test_a_model_keeps_its_limit(adders):
    eboost.compile(adders, "g.lp", start="g.sol", max_delay=12)
    result = eboost.decode("g.sol", graph=adders)
    assert (result.cost, result.delay, result.choices["Sum"]) == (9, 12, "fast1")


def test_a_saved_graph_keeps_its_delays():
    graph = built()
    graph.add_node("Total", "never", cost=0, delay=math.inf)
    graph.save("g.json")
    assert json.loads(command("extract", "g.json", "--max-delay", "12").stdout)["cost"] == 9


def test_each_alternative_is_a_result(adders):
    result = pickle.loads(pickle.dumps(eboost.extract(adders, alternatives=10**18)))
    ops = [other.fold(lambda n, ops: n.op[0] + "".join(ops)) for other in result.alternatives]
    assert ops == [["rfabc"], ["frabc"], ["ffabc"]]
    assert [other.cost for other in result.alternatives] == [9, 10, 12]
    assert result.alternatives_proved
    assert eboost.check(adders, result).alternatives == 3
    claim = {
        "choices": result.choices,
        "alternatives": [{"choices": result.alternatives[0].choices}],
    }
    with pytest.raises(eboost.InvalidResultError, match="differs from the result in 1 nodes"):
        eboost.check(adders, claim, differ=2)


def test_alternatives_differ_and_meet_the_limit(adders):
    assert [r.cost for r in eboost.extract(adders, alternatives=3, differ=2).alternatives] == [12]
    result = eboost.extract(adders, alternatives=3, max_delay=12)
    assert [(r.cost, r.delay) for r in result.alternatives] == [(10, 11), (12, 6)]
    with pytest.raises(TypeError, match="no keyword 'alternatives'"):
        eboost.compile(adders, "g.lp", alternatives=1)


def test_solve_proves_the_next_best():
    result = eboost.solve(cover(2), alternatives=2, differ=3)
    assert ([other.cost for other in result.alternatives], result.alternatives_proved) == (
        [5, 5],
        True,
    )


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_a_delay_for_each_child(call):
    graph = eboost.EGraph()
    graph.add_node("late", "late", delay=5)
    graph.add_node("early", "early", delay=0)
    graph.add_node("out", "and", ["late", "early"], 1, delay=(4, 1))
    graph.add_node("out", "and", ["early", "late"], 2, delay=[4, 1])
    graph.add_root("out")
    graph.save("g.json")
    for form in [graph, pickle.loads(pickle.dumps(graph)), "g.json"]:
        results = [call(form, max_delay=limit) for limit in [9, 8]]
        assert [(r.cost, r.delay) for r in results] == [(3, 9), (4, 6)]


def test_a_list_of_delays_may_be_an_array_or_empty():
    graph = eboost.EGraph()
    graph.add_node("x", "x", delay=[])
    graph.add_node("out", "f", ["x", "x"], delay=numpy.array([2, 3]))
    graph.add_node("out", "never", ["x", "x"], cost=0, delay=[0, math.inf])
    graph.add_root("out")
    graph.save("g.json")
    for form in [graph, "g.json"]:
        result = eboost.extract(form, max_delay=9)
        assert (result.cost, result.delay) == (2, 3)


@pytest.mark.parametrize(
    ("delay", "words"),
    [
        ([1], "a list of length 2"),
        ([1, -1], "the delay -1"),
        ([1, "x"], "'x'"),
        ({1, 2}, "at least 0"),
    ],
)
def test_a_faulty_list_of_delays_adds_no_node(delay, words):
    graph = eboost.EGraph()
    with pytest.raises(eboost.InputError, match=words):
        graph.add_node("out", "and", ["a", "b"], delay=delay)
    assert repr(graph) == "<EGraph: 0 classes, 0 nodes>"


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_a_front(adders, call):
    result = call(adders, front="delay")
    for front in [result.front, pickle.loads(pickle.dumps(result)).front]:
        assert [(entry.delay, entry.cost) for entry in front] == [
            (6, 12),
            (11, 10),
            (12, 9),
            (17, 7),
        ]
        assert front[2].choices["Sum"] == "fast1"
    assert result.front_proved and ">delay<" in result.plot
    assert eboost.check(adders, result).front == 4
    assert [entry.delay for entry in call(adders, front="delay", points=2).front] == [6, 17]
    assert [entry.uses for entry in call(adders, front="fast").front] == [{"fast": 0}]


def test_a_front_that_cannot_be_made(adders):
    for settings in [{"points": 0}, {"front": 3}, {"alternatives": 1}, {"objective": "tree"}]:
        with pytest.raises(eboost.SettingsError):
            eboost.extract(adders, **{"front": "delay", **settings})
    with pytest.warns(eboost.EboostWarning, match="`points=` has no effect .* add `front=`"):
        assert eboost.extract(adders, points=3).front == []
