"""The three ways to give a graph, and what a result says of it."""

import copy
import csv
import doctest
import enum
import gzip
import json
import math
import pickle
import types
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy
import pytest
from util import CASES, POWER, command, power, power_dict

import eboost

with open(CASES / "expected.tsv") as table:
    NAMES = sorted({row[0] for row in list(csv.reader(table, delimiter="\t"))[1:]})


def with_flags(message):
    """A message of Python's, as the command words it."""
    flags = {
        "roots": "root",
        "exclude_ops": "exclude-op",
        "skip_missing_roots": "skip-missing-roots",
    }
    for keyword, flag in flags.items():
        message = message.replace(f"`{keyword}=`", f"--{flag}")
    return message


@pytest.mark.parametrize("name", NAMES)
def test_a_file_gives_what_the_command_gives(name):
    path = (CASES / name).with_suffix(".json")
    done = command("extract", path)
    if done.returncode != 0:
        with pytest.raises(eboost.Error) as refusal:
            eboost.extract(path)
        assert done.stderr == f"eboost: {with_flags(str(refusal.value))}\n"
        return
    expected = json.loads(done.stdout)
    for graph in [path, json.loads(path.read_text())]:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("warnings.warn", lambda *_, **__: None)
            result = eboost.extract(graph)
        for field in ["cost", "lower_bound", "status", "roots", "choices"]:
            assert getattr(result, field) == expected[field]
        assert list(map(with_flags, result.warnings)) == expected.get("warnings", [])


def test_json_comes_in_any_form():
    text = POWER.read_text()
    Path("g.json.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    Path("\udcff.json").write_text(text)
    forms = [
        str(POWER),
        "g.json.gz",
        "\udcff.json",
        types.MappingProxyType(power_dict()),
        eboost.EGraph.load(POWER),
        eboost.EGraph.load(power_dict()),
        eboost.EGraph.from_json(text),
        eboost.EGraph.from_json(text.encode()),
    ]
    for graph in forms:
        assert eboost.extract(graph).choices == {"X": "x", "X2": "square", "X4": "twice"}


def test_a_dict_may_hold_numpy_and_other_objects():
    nodes = {
        7: {"op": "x", "eclass": numpy.int64(0), "cost": Fraction(1, 2), "data": object()},
        8: {"op": "f", "eclass": 1, "cost": numpy.float32(2), "children": numpy.array([0, 0])},
        9: {"op": "g", "eclass": 1, "cost": math.inf},
    }
    result = eboost.extract({"nodes": nodes, "root_eclasses": {1}})
    assert (result.cost, result.choices) == (2.5, {"0": "7", "1": "8"})


def test_a_built_graph_answers_in_its_own_keys():
    result = eboost.extract(power())
    assert (result.cost, result.lower_bound, result.status, result.gap) == (9, 9, "optimal", 0)
    assert (result.roots, result.choices) == ([4], {1: 0, 2: "square", 4: "twice"})
    assert list(result.nodes.values())[-1] == eboost.Node("twice", 4, "*", (2, 2), 4)
    assert result.term.startswith("(let t0 (* x x))\n")


def test_keys_that_print_alike_stay_apart():
    class Key:
        def __repr__(self):
            return "1"

    keys, graph = [1, "1", (1,), None, Key(), Key(), "\ud800"], eboost.EGraph()
    for cost, key in enumerate(keys):
        graph.add_node(key, "leaf", cost=2**cost, id=(key,))
    graph.add_node("top", "all", keys, cost=0, id="all")
    result = eboost.extract(graph, roots=["top"])
    assert result.cost == 127
    assert result.choices == {"top": "all", **{key: (key,) for key in keys}}
    assert eboost.check(graph, {"choices": result.choices}, roots=["top"]).cost == 127


@pytest.mark.parametrize("graph", [power(), POWER])
def test_fold_makes_each_node_once(graph):
    made = []

    def make(node, children):
        made.append(node.op)
        return f"({node.op.join(children)})" if children else node.op

    assert eboost.extract(graph).fold(make) == ["((x*x)*(x*x))"]
    assert made == ["x", "*", "*"]


def test_a_term_may_be_deeper_than_the_call_stack():
    graph = eboost.EGraph()
    graph.add_node(0, "zero")
    for number in range(20_000):
        graph.add_node(number + 1, "next", [number])
    result = eboost.extract(graph, roots=[20_000])
    assert result.fold(lambda _, children: 1 + sum(children)) == [result.cost] == [20_001]


def test_a_graph_can_grow_and_earlier_results_stay():
    graph = power()
    before, twin = eboost.extract(graph), copy.copy(graph)
    graph.add_node(4, "table", [1], cost=2, id="look-up")
    assert eboost.extract(graph).choices[4] == "look-up"
    assert before.choices[4] == eboost.extract(twin).choices[4] == "twice"
    assert repr(graph) == "<EGraph: 4 classes, 6 nodes>"


@pytest.mark.parametrize("graph", [power(), POWER, power_dict()])
def test_costs_come_from_a_table_a_file_or_a_function(graph):
    Path("costs.json").write_text('{"pow": 0.5}')

    def function(node):
        return len(node.children) / 4 if node.op == "pow" else node.cost

    for costs in [{"pow": 0.5}, "costs.json", function]:
        result = eboost.extract(graph, costs=costs)
        assert result.cost == sum(node.cost for node in result.nodes.values()) == 2.5
        assert eboost.check(graph, result, costs=costs).cost == 2.5
    assert eboost.extract(graph).cost == 9
    assert eboost.extract(graph, costs=lambda n: math.inf if n.op == "*" else 1).cost == 3


def test_a_cost_function_sees_classes_and_no_forbidden_node():
    graph, seen = power_dict(), []
    graph["nodes"]["twice"]["subsumed"] = True
    assert eboost.extract(graph, costs=lambda node: seen.append(node) or 1).cost == 3
    assert eboost.Node("call", "X4", "pow", ("X", "Four"), 10) in seen
    assert len(seen) == 4


def test_an_op_may_be_any_object():
    Op = enum.Enum("Op", "SLOW FAST")
    graph = eboost.EGraph()
    graph.add_node("R", Op.SLOW, cost=2)
    graph.add_node("R", Op.FAST, cost=1)
    graph.add_root("R")
    assert eboost.extract(graph).nodes["R"].op is Op.FAST
    assert eboost.extract(graph, exclude_ops=[Op.FAST]).nodes["R"].op is Op.SLOW
    assert eboost.extract(graph, costs={Op.SLOW: -3}).cost == -3


def test_the_keywords_reach_the_engine():
    costs = {name: eboost.extract(POWER, objective=name).cost for name in ["dag", "tree", "depth"]}
    assert costs == {"dag": 9, "tree": 12, "depth": 9}
    assert eboost.extract(POWER, exclude_ops="pow", objective="tree").cost == 16
    assert eboost.extract(POWER, roots="X2").cost == 5
    assert eboost.extract(power(), roots=[2, ("constant", 4)], threads=1, seed=None).cost == 6
    for graph, roots in [(POWER, ["X", "Y"]), (power(), [1, "Y"])]:
        with pytest.warns(eboost.EboostWarning, match="Y.*skipped") as caught:
            assert eboost.extract(graph, roots=roots, skip_missing_roots=True).cost == 1
        assert caught[0].filename == __file__


def test_a_result_is_short_and_draws_itself():
    from IPython.core.formatters import DisplayFormatter

    result = eboost.extract(POWER)
    shown, _ = DisplayFormatter().format(result)
    assert shown["text/plain"] == "<Result optimal: dag cost 9, bound 9>"
    assert "dag cost 9, optimal" in "".join(ElementTree.XML(shown["image/svg+xml"]).itertext())
    assert (result.trace[-1].cost, result.trace[-1].lower_bound) == (9, 9)
    assert "search" in result.timings


def test_graphs_results_and_errors_can_be_pickled():
    result = pickle.loads(pickle.dumps(eboost.extract(pickle.loads(pickle.dumps(power())))))
    assert (result.choices[4], result.fold(lambda node, _: node.op)) == ("twice", ["*"])
    assert eboost.check(power(), result).cost == 9
    with pytest.raises(eboost.NoTermError) as refusal:
        eboost.extract(power(), exclude_ops=["x"])
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (str(error), error.root) == (str(refusal.value), 4)


def test_the_command_checks_a_saved_graph_and_result():
    graph = power()
    graph.add_node(4, "never", cost=math.inf)
    graph.save("g.json.gz")
    eboost.extract(graph).save("result.json")
    assert command("check", "g.json.gz", "result.json").stdout.startswith("valid: dag cost 9,")
    assert eboost.check(graph, "result.json") == ("dag", 9, 3, None, 0, True, [])
    assert eboost.check(graph, json.loads(Path("result.json").read_text())).cost == 9


def test_check_finds_what_is_wrong():
    assert eboost.check(POWER, {"choices": {"X4": "call", "X": "x", "Four": "4"}}).cost == 12
    for graph, result, words in [
        (POWER, {"choices": {"X4": "twice"}}, '"X2"'),
        (power(), {"choices": {4: "call", 1: 0}}, "'constant', 4"),
        (power(), {"choices": {4: "square"}}, "node 'square' in class 4, which has no such node"),
        (power(), {"choices": {"4": "gone"}}, "node 'gone' in class '4', which the e-graph lacks"),
        (power(), {"choices": {}, "roots": [2]}, "its roots are 2, not 4; .* with `roots=`"),
        (power(), {"choices": eboost.extract(power()).choices, "cost": 8}, "choices cost 9"),
        (POWER, eboost.extract(POWER, costs={"*": 1}), "states the dag cost 3"),
    ]:
        with pytest.raises(eboost.InvalidResultError, match=words):
            eboost.check(graph, result)


def test_the_example_in_the_docstring():
    assert doctest.testmod(eboost) == (0, 6)
