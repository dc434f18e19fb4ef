"""Resource budgets, on a built graph and on the same graph as a file."""

import copy
import json
import math
import pickle
from pathlib import Path

import pytest
from util import POWER, command, power

import eboost


def products():
    """Three products, each of which is a cheap `hard` with one DSP block or a dear `soft`."""
    graph = eboost.EGraph()
    for key, soft_cost in [("a", 4), ("b", 6), ("c", 9)]:
        graph.add_node(key, "hard", uses={"dsp": 1}, id=("hard", key))
        graph.add_node(key, "soft", cost=soft_cost, id=("soft", key))
        graph.add_root(key)
    return graph


@pytest.fixture(params=["built", "pickled", "file"])
def graph(request):
    products().save("g.json")
    forms = {"built": products(), "pickled": pickle.loads(pickle.dumps(products()))}
    return forms.get(request.param, "g.json")


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_the_cheapest_term_within_a_budget(graph, call):
    results = [call(graph, budgets={"dsp": most}) for most in [9, 2, 1.5, 0]]
    assert [(r.cost, r.uses["dsp"]) for r in results] == [(3, 3), (6, 2), (11, 1), (19, 0)]
    assert repr(results[1]) == "<Result optimal: dag cost 6, bound 6, uses 2 of 'dsp'>"
    assert call(graph).uses == {}


def test_amounts_come_from_nodes_tables_or_ops(graph):
    Path("dsp.json").write_text('{"hard": 2}')
    for settings, cost in [
        ({"budgets": {"hard": 1}}, 11),
        ({"budgets": {"dsp": 2}, "uses": {"dsp": {"hard": 2}}}, 11),
        ({"budgets": {"dsp": 2}, "uses": {"dsp": "dsp.json"}}, 11),
        ({"budgets": {"dsp": 0.3}, "uses": {"dsp": {"hard": 0.1}}}, 3),
        ({"budgets": {"dsp": 2}, "costs": lambda node: 2 * node.cost}, 12),
    ]:
        assert eboost.extract(graph, **settings).cost == cost


@pytest.mark.parametrize("text", ["", ":", "a:b=c", "=1", "--greedy", "\0", "\ud800"])
def test_any_text_is_a_resource_or_an_op(text):
    graph = eboost.EGraph()
    graph.add_node("out", text, uses={f"own{text}": 1})
    graph.add_node("out", "dear", cost=5)
    graph.add_root("out")
    assert eboost.extract(graph, budgets={text: 0}).cost == 5
    assert eboost.extract(graph, budgets={f"own{text}": 0}).cost == 5
    assert eboost.extract(graph, budgets={text: 1}, uses={text: {text: 2}}).cost == 5


def test_alternatives_are_within_budget(graph):
    result = eboost.extract(graph, budgets={"dsp": 1}, alternatives=9)
    assert [(r.cost, r.uses["dsp"]) for r in result.alternatives] == [(14, 1), (16, 1), (19, 0)]


def test_no_term_within_the_budgets(graph):
    with pytest.raises(eboost.OverBudgetError, match="no term exists") as refusal:
        eboost.extract(graph, budgets={"dsp": 1, "soft": 1})
    for error in [refusal.value, pickle.loads(pickle.dumps(refusal.value))]:
        assert (error.resource, error.is_proved) == ("soft", True)


def test_check_recomputes_the_amounts_and_stays_a_tuple_of_seven(graph):
    result = eboost.extract(graph, budgets={"dsp": 2})
    for claim in [result, {"choices": result.choices}]:
        checked = eboost.check(graph, claim, budgets={"dsp": 2})
        assert (len(checked), checked[:4]) == (7, ("dag", 6, 3, None))
        assert checked.uses == pickle.loads(pickle.dumps(checked)).uses == {"dsp": 2}
        with pytest.raises(eboost.InvalidResultError, match="over the budget of 1"):
            eboost.check(graph, claim, budgets={"dsp": 1})


def test_a_model_keeps_its_budget(graph):
    model = eboost.compile(graph, "g.lp", start="g.sol", budgets={"dsp": 2})
    result = eboost.decode("g.sol", graph=graph)
    assert (model.incumbent.uses, result.uses, result.cost) == ({"dsp": 2}, {"dsp": 2}, 6)


def test_the_command_reads_the_saved_amounts():
    products().save("g.json")
    assert json.loads(command("extract", "g.json", "--budget", "dsp=2").stdout)["cost"] == 6


def test_names_that_match_nothing_warn(graph):
    with pytest.warns(eboost.EboostWarning, match='"dps" .nearest: "dsp"'):
        eboost.extract(graph, budgets={"dps": 0})
    with pytest.warns(eboost.EboostWarning, match="add `budgets=`"):
        eboost.extract(graph, uses={"dsp": {"hard": 1}})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"budgets": {"*": -1}}, "a finite amount of at least 0"),
        ({"budgets": {"*": "1"}}, "a finite amount of at least 0"),
        ({"budgets": {"*": math.nan}}, "a finite amount of at least 0"),
        ({"budgets": 2}, "a dict from resource"),
        ({"budgets": {"*": 1}, "objective": "tree"}, "needs the dag objective"),
        ({"uses": {"dsp": 1}}, "a table of ops for each resource"),
        ({"uses": {"dsp": {"*": "1"}}}, r"uses\['dsp'\] gives the op '\*' the value '1'"),
        ({"uses": {"dsp": {"*": -1}}}, 'uses -1 of "dsp"'),
    ],
)
def test_invalid_settings(settings, words):
    with pytest.raises(eboost.SettingsError, match=words):
        eboost.extract(POWER, **settings)


@pytest.mark.parametrize("amount", [-1, "1", None, math.inf, math.nan])
def test_an_invalid_amount_adds_no_node(amount):
    graph = power()
    with pytest.raises(eboost.InputError, match="the node 'f' of the class 4 uses .* of 'dsp'"):
        graph.add_node(4, "f", uses={"dsp": amount})
    graph.save("g.json")
    assert eboost.extract("g.json").cost == 9


def test_a_copy_has_its_own_amounts():
    graph = products()
    copy.copy(graph).add_node("a", "other", uses={"dsp": 1})
    graph.add_node("a", "free", cost=0)
    assert eboost.extract(graph, budgets={"dsp": 2}).cost == 2


def test_pickles_from_before_budgets_still_load():
    """The file has `power()`, its result and their `check`, from the release before budgets."""
    stored = Path(__file__).with_name("before-budgets.pickle")
    graph, result, checked = pickle.loads(stored.read_bytes())
    assert (repr(result), result.uses) == ("<Result optimal: dag cost 9, bound 9>", {})
    assert (checked, checked.uses) == (eboost.check(graph, result), {})
    graph.add_node(4, "table", cost=0, uses={"rom": 1})
    assert eboost.extract(graph, budgets={"rom": 0}, starts=result).cost == 9


@pytest.mark.parametrize(("amount", "most"), [(2**53 + 4, 2**53 + 3), (10**20, 10**20 - 1)])
def test_a_budget_that_a_float_cannot_decide_is_refused(amount, most):
    graph = eboost.EGraph()
    graph.add_node("r", "cheap", uses={"rom": amount})
    graph.add_node("r", "dear", cost=5)
    with pytest.raises(eboost.InputError, match="digits"):
        eboost.extract(graph, roots="r", budgets={"rom": most})
