"""Bad input is an exception of the right type that names the place, and never a crash."""

import contextlib
import errno
import itertools
import math
import os
import pickle
import warnings
from pathlib import Path

import numpy
import pytest
from util import POWER, power, power_dict

import eboost


def test_files():
    with pytest.raises(FileNotFoundError, match="^cannot read none.json: No such file") as refusal:
        eboost.extract("none.json")
    assert isinstance(refusal.value, eboost.FileError)
    for error in [refusal.value, pickle.loads(pickle.dumps(refusal.value))]:
        assert (error.errno, error.filename) == (errno.ENOENT, "none.json")
        assert (type(error), error.strerror) == (type(refusal.value), os.strerror(errno.ENOENT))
        assert str(error).startswith("cannot read none.json: No such file")
    for call, name in [
        (lambda: eboost.extract(POWER, costs=Path("costs.json")), "costs.json"),
        (lambda: eboost.check(POWER, "result.json"), "result.json"),
        (lambda: eboost.extract(POWER).save("/dev/full"), "/dev/full"),
        (lambda: eboost.compile(POWER, "g.lp", start="none/g.sol"), "none/g.sol"),
        (lambda: eboost.decode("g.sol", "g.eboost"), "g.eboost"),
    ]:
        with pytest.raises(eboost.FileError) as refusal:
            call()
        assert refusal.value.filename == name
    with pytest.raises(eboost.FileError, match="Is a directory"):
        eboost.extract(".")
    with pytest.raises(eboost.FileError, match="the folder none does not exist"):
        eboost.extract(POWER).save("none/result.json")
    Path("g.json").write_text('{"nodes":\n  [')
    with pytest.raises(eboost.InputError, match="^g.json: line 2, column 3") as refusal:
        eboost.extract("g.json")
    assert (refusal.value.line, refusal.value.column) == (2, 3)
    with pytest.raises(eboost.InputError, match="from_json"):
        eboost.extract(POWER.read_text())


def test_a_dict_names_the_node_and_no_line():
    graph = power_dict()
    graph["nodes"]["call"]["cost"] = math.nan
    with pytest.raises(eboost.InputError, match='^the e-graph: node "call": ') as refusal:
        eboost.extract(graph)
    assert refusal.value.line is None
    graph["nodes"] = {(1, 2): {}}
    with pytest.raises(eboost.InputError, match="tuple.*use an eboost.EGraph"):
        eboost.extract(graph)
    graph["nodes"] = graph
    with pytest.raises(eboost.InputError, match="Circular"):
        eboost.extract(graph)


def test_messages_name_keywords_and_no_flags():
    with pytest.raises(eboost.RootsError, match="name one with `roots=`"):
        eboost.extract({"nodes": power_dict()["nodes"]})
    with pytest.raises(eboost.NoTermError, match="excluded by `exclude_ops=`"):
        eboost.extract(POWER, exclude_ops=["x"])
    with pytest.warns(eboost.EboostWarning, match="add `max_delay=`"):
        eboost.extract(POWER, delays={"x": 2})
    with pytest.warns(eboost.EboostWarning, match="`differ=` has no effect by itself"):
        eboost.extract(POWER, differ=2)


@pytest.mark.parametrize("op", ["", "=", "=a=b", "--greedy", "-", " a,b\n", "\0"])
def test_any_text_is_an_op_or_a_root(op):
    nodes = {"a": {"op": op, "eclass": op, "cost": 1}, "b": {"op": "b", "eclass": op, "cost": 5}}
    graph = {"nodes": {id: node | {"children": []} for id, node in nodes.items()}}
    assert eboost.extract(graph, roots=[op], costs={op: 0.1 + 0.2}).cost == 0.1 + 0.2
    assert eboost.extract(graph, roots=[op], exclude_ops=[op], time_limit=math.inf).cost == 5


@pytest.mark.parametrize(
    "node, kind, words",
    [
        ({"children": "ab"}, TypeError, "the children 'ab'"),
        ({"children": [[1]]}, TypeError, "unhashable"),
        ({"cost": math.nan}, eboost.InputError, "'f' of the class 4 costs nan"),
        ({"cost": -math.inf}, eboost.InputError, "costs -inf"),
        ({"cost": "1"}, eboost.InputError, "costs '1'"),
        ({"delay": -1}, eboost.InputError, "the delay -1"),
        ({"id": "call"}, eboost.InputError, "the id 'call' of another"),
    ],
)
def test_a_refused_node_leaves_the_graph_as_it_was(node, kind, words):
    graph = power()
    with pytest.raises(kind, match=words):
        graph.add_node(4, "f", **node)
    assert eboost.extract(graph).cost == 9


def test_a_built_graph_is_blamed_in_its_own_keys():
    graph = eboost.EGraph()
    with pytest.raises(eboost.RootsError, match="call add_root"):
        eboost.extract(graph)
    graph.add_node(("a", 1), "f", ["b"])
    with pytest.raises(eboost.InputError, match=r"class \('a', 1\) has the child 'b'"):
        eboost.extract(graph)
    graph.add_node("b", "g", [("a", 1)])
    with pytest.raises(eboost.RootsError, match="the root 'c' is a class with no node"):
        eboost.extract(graph, roots=["c"], skip_missing_roots=True)
    with pytest.raises(eboost.NoTermError, match=r"such as 'b' -> \('a', 1\) -> 'b'") as refusal:
        eboost.solve(graph, roots=["b"])
    assert refusal.value.root == "b"
    with pytest.raises(TypeError, match="cannot be changed"):
        eboost.EGraph.load(POWER).add_root("X")


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"threads": 0}, "cannot run on 0 threads"),
        ({"threads": 1.5}, "threads is 1.5"),
        ({"time_limit": -1}, "time_limit is -1: give a number of seconds"),
        ({"time_limit": math.nan}, "time_limit is nan"),
        ({"time_limit": "5"}, "time_limit is '5': give a number of seconds"),
        ({"seed": 2**64}, "seed is"),
        ({"greedy": "no"}, "give True or False"),
        ({"solver": "glpk"}, "give one of gurobi, cplex"),
        ({"theta": 0.5}, "at least 1"),
        ({"costs": {"*": "4"}}, "gives the op '\\*' the value '4'"),
        ({"costs": {"*": math.inf}}, "give a finite number"),
        ({"progress": True}, "give a function"),
    ],
)
def test_settings(settings, words):
    with pytest.raises(eboost.SettingsError, match=words):
        eboost.solve(POWER, **settings)


def test_unknown_keywords():
    with pytest.raises(TypeError, match="did you mean time_limit"):
        eboost.extract(POWER, timelimit=1)
    with pytest.raises(TypeError, match="extract.. has no keyword 'solver'; it takes roots"):
        eboost.extract(POWER, solver="scip")


@pytest.mark.parametrize("graph", [power(), POWER])
def test_a_cost_function_that_fails(graph):
    with pytest.raises(ZeroDivisionError):
        eboost.extract(graph, costs=lambda _: 1 / 0)
    with pytest.raises(eboost.InputError, match="the cost function: node 'call' costs None"):
        eboost.extract(graph, costs=lambda node: None if node.op == "pow" else 1)
    with pytest.raises(eboost.CostOverflowError):
        eboost.extract(graph, costs=lambda _: 1e308)


ODD_VALUES = [
    *[None, True, -1, 0, 2**63, 2**64 - 1, 10**400, 1e-320, 1e308, math.inf, math.nan, 1j],
    *["", "\0", "\ud800", b"x", [], [[]], [None], {}, {None: None}, {"": 1e308}, object(), len],
    *[numpy.arange(3), numpy.float32(2)],
]


def test_no_value_in_any_place_does_worse_than_raise():
    def calls(value):
        for name, graph in itertools.product(eboost._settings.KEYWORDS, [power(), POWER]):
            call = eboost.solve if name in ("solver", "theta", "formulation") else eboost.extract
            # So short that `solve` does not start Python to look for a solver.
            yield call, [graph], {"time_limit": 1, name: value}
        for key in ["op", "eclass", "children", "cost", "subsumed", "delay", "uses"]:
            graph = power_dict()
            graph["nodes"]["twice"][key] = value
            yield eboost.extract, [graph], {}
        for key in ["eclass", "op", "children", "cost", "delay", "uses", "id"]:
            yield (graph := power()).add_node, [], {"eclass": 4, "op": "f", key: value}
            yield eboost.extract, [graph], {}
        for key, graph in itertools.product(["choices", "roots", "cost"], [power(), POWER]):
            yield eboost.check, [graph, {"choices": {}, key: value}], {}
        for graph in [power(), POWER]:
            yield eboost.extract, [graph], {"budgets": {"*": value}}
            yield eboost.extract, [graph], {"budgets": {"r": 1}, "uses": {"r": {"*": value}}}
            yield eboost.extract, [graph], {"starts": {"choices": value}}
            yield eboost.extract, [graph], {"starts": {"choices": {4: value}}}
        for call in [eboost.extract, eboost.decode, eboost.EGraph.from_json, power().save]:
            yield call, [value], {}
        yield eboost.compile, [POWER, value], {}
        yield eboost.compile, [POWER, "g.lp"], {"start": value}

    refused = 0
    for call, arguments, settings in itertools.chain.from_iterable(map(calls, ODD_VALUES)):
        with warnings.catch_warnings(), contextlib.suppress(TypeError):
            warnings.simplefilter("ignore")
            try:
                call(*arguments, **settings)
            except eboost.Error as error:
                assert type(error) not in (eboost.Error, eboost.InternalError), settings
                refused += 1
    assert refused > 500
