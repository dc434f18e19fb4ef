"""Children with a weight, which are extracted by themselves."""

import math
import pickle
from pathlib import Path

import pytest
from util import ROOT

import eboost

LOOPS = ROOT / "examples" / "two-loops.json"


def written(node, children):
    return f"{node.op}({', '.join(children)})" if children else node.op


def built():
    """The class `T` is best as `f(s)` where `s` is needed anyway, and as `t` in the loop."""
    graph = eboost.EGraph()
    graph.add_node("S", "s", cost=5, id="s")
    graph.add_node("T", "f", ["S"], cost=1, id="f")
    graph.add_node("T", "t", cost=3, id="t")
    graph.add_node("R", "loop", ["S", "T", "T"], scopes=[None, None, 10], id="loop")
    graph.add_root("R")
    return graph


def test_a_class_has_its_own_choice_in_each_scope(tmp_path):
    graph = pickle.loads(pickle.dumps(built()))
    first = eboost.extract(graph)
    for result in (first, pickle.loads(pickle.dumps(first))):
        assert (result.cost, result.status) == (37, "optimal")
        assert result.choices == {"S": "s", "T": "f", "R": "loop"}
        assert [node.op for node in result.nodes.values()] == ["s", "f", "loop"]
        assert result.scopes == {"T": eboost.Scope(3, {"T": "t"})}
        assert result.fold(written) == ["loop(s, f(s), t)"]
    assert eboost.check(graph, first).cost == 37
    assert eboost.check(graph, {"choices": first.choices, "scopes": first.scopes}).cost == 37
    with pytest.raises(eboost.InvalidResultError, match="in the scope 'T', class 'T' is needed"):
        eboost.check(graph, {"choices": first.choices})
    assert eboost.extract(graph, costs=lambda node: 2 * node.cost).cost == 74
    graph.save(tmp_path / "g.json")
    assert eboost.extract(tmp_path / "g.json").cost == 37


@pytest.mark.parametrize("weights", [{0: 100}, [100]])
def test_the_keyword_gives_weights_by_op(weights):
    result = eboost.extract(LOOPS, scopes={"sum": weights})
    assert (result.cost, result.scopes["Inverse"].choices["Inverse"]) == (5506, "rsqrt")
    assert result.fold(written) == ["pair(sum(sqrt(y)), sum(rsqrt(y)))"]
    with pytest.raises(eboost.SettingsError, match="max_delay=` cannot be combined with scopes"):
        eboost.extract(LOOPS, scopes={"sum": weights}, max_delay="min")


@pytest.mark.parametrize("weights", [[-1], [math.nan], ["2"], 3, {-1: 2}, {0.5: 2}])
def test_a_faulty_weight_is_refused(weights):
    with pytest.raises(eboost.SettingsError, match="weights of at least 0"):
        eboost.extract(LOOPS, scopes={"sum": weights})
    with pytest.raises(eboost.InputError, match="give a list of length 1"):
        eboost.EGraph().add_node("R", "loop", ["R"], scopes=weights)


def test_a_pickle_from_before_scopes_opens_whole():
    stored = Path(__file__).with_name("before-scopes.pickle")
    graph, result, checked = pickle.loads(stored.read_bytes())
    assert (result.cost, result.uses, result.scopes, result.front) == (9, {"dsp": 2}, {}, [])
    assert result.fold(written) == ["*(*(x, x), *(x, x))"]
    assert result.alternatives[0].fold(written) == ["pow(x)"]
    assert checked == eboost.check(graph, result)
    graph.add_node("top", "loop", ["r"], scopes=[10])
    assert eboost.extract(graph, roots="top").cost == 91
