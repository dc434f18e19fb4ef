"""`eboost.egglog`, judged by egglog: the same tree cost, and a term that it finds equal."""

from __future__ import annotations

import copy
import math
import pickle
import random
from functools import partial
from importlib import metadata
from pathlib import Path

import egglog
import pytest
from egglog import (
    BigInt,
    BigRat,
    Bool,
    EGraph,
    Expr,
    Map,
    MultiSet,
    PyObject,
    Rational,
    Set,
    String,
    StringLike,
    Unit,
    UnstableFn,
    Vec,
    birewrite,
    constant,
    delete,
    eq,
    f64,
    function,
    get_callable_args,
    get_callable_fn,
    i64,
    i64Like,
    method,
    relation,
    rewrite,
    set_,
    set_cost,
    subsume,
    union,
    vars_,
)
from util import python

import eboost
from eboost.egglog import extract, extract_multiple, solve

IS_14 = metadata.version("egglog").startswith("14.")


class M(Expr):
    def __init__(self, value: i64Like) -> None: ...
    @classmethod
    def var(cls, name: StringLike) -> M: ...
    def __add__(self, other: M) -> M: ...
    def __sub__(self, other: M) -> M: ...
    @method(cost=4)
    def __mul__(self, other: M) -> M: ...
    @method(cost=12)
    def pow(self, exponent: i64Like) -> M: ...
    @method(cost=0)
    def __pos__(self) -> M: ...
    @method(unextractable=True)
    def hint(self) -> M: ...
    @method(reverse_args=True)
    def after(self, other: i64Like) -> M: ...
    @property
    def half(self) -> M: ...


@function
def total(terms: Vec[M]) -> M: ...
@function
def any_of(terms: Set[M]) -> M: ...
@function
def product(terms: MultiSet[M]) -> M: ...
@function
def record(fields: Map[String, M]) -> M: ...
@function
def matrix(rows: Vec[Vec[M]]) -> M: ...
@function
def lifted(call: UnstableFn[M, M]) -> M: ...
@function
def boxed(value: PyObject) -> M: ...
@function
def literals(a: f64, b: Bool, c: Rational, d: BigInt, e: BigRat, f: Unit, g: String) -> M: ...
@function(merge=lambda old, new: old.min(new))
def least(term: M) -> i64: ...
@function(merge=lambda old, new: new)
def witness(key: i64Like) -> M: ...


@function
def seen(term: M) -> Unit: ...


marked = relation("marked", M)
zero = constant("zero", M)
x, y = M.var("x"), M.var("y")
square, fourth = x * x, x.pow(4)


def fourth_power():
    """egglog takes the call of pow for 15, where the two products cost 10 together."""
    return EGraph(union(fourth).with_(square * square))


def judge(egraph, expr):
    """The DAG extraction, after comparing both objectives with egglog."""
    tree, tree_cost = extract(egraph, expr, True, objective="tree")
    dag, result = extract(egraph, expr, include_result=True)
    assert tree_cost == egraph.extract(expr, include_cost=True)[1] >= result.cost
    egraph.check(eq(tree).to(expr), eq(dag).to(expr))
    # Alone in an e-graph, the term has no other form, so this counts what was returned.
    if not egraph.has_custom_cost(M.__add__):
        assert EGraph().extract(tree, include_cost=True)[1] == tree_cost
    return dag


def test_a_shared_subterm_is_paid_for_once():
    egraph = fourth_power()
    assert egraph.extract(fourth, include_cost=True) == (fourth, 15)
    assert repr(extract(egraph, fourth, include_cost=True)) == repr((square * square, 10))
    term, result = extract(egraph, fourth, include_result=True)
    assert (result.cost, result.lower_bound, result.status) == (10, 10, "optimal")
    assert str(term) == str(result.expr) == str(judge(egraph, fourth)) == str(square * square)
    assert "(M.__mul__ t0 t0)" in result.term.replace("t1", "t0")


def test_several_expressions_share_their_subterms():
    egraph = EGraph(union(x.pow(3)).with_(square * y), union(y.pow(3)).with_(square * square))
    a = egraph.let("a", x.pow(3))
    terms, cost = extract(egraph, (a, y.pow(3), a), include_cost=True)
    assert (terms, cost) == ([square * y, square * square, square * y], 16)


def test_set_cost_overrides_the_declared_cost():
    egraph = EGraph(union(x + y).with_(x * y), union(y + x).with_(y * x))
    egraph.register(set_cost(x + y, 9))
    assert [judge(egraph, x + y), judge(egraph, y + x)] == [x * y, y + x]
    egraph.register(set_cost(x * y, i64(1) - 2))
    with pytest.raises(eboost.InputError, match="set_cost gives M.__mul__ the cost -1"):
        extract(egraph, x * y)


def test_what_egglog_may_not_extract_is_never_chosen():
    egraph = EGraph(*[union(fourth).with_(cheap) for cheap in [x.hint(), x + x, x - x]])
    egraph.register(subsume(x + x), delete(x - x), set_(witness(1)).to(fourth), marked(fourth))
    egraph.register(set_(least(fourth)).to(i64(3)), set_(least(fourth)).to(i64(2)))
    for root in [fourth, x.hint(), witness(1), egraph.let("global", fourth)]:
        assert judge(egraph, root) == fourth
    assert judge(egraph, least(fourth)) == i64(2)
    for fact in [marked(fourth), seen(fourth)]:
        assert extract(egraph, fact, True) == egraph.extract(fact, True)


def test_an_expression_without_a_term_is_named():
    with pytest.raises(eboost.NoTermError, match=r'M.var\("y"\).hint\(\)') as refusal:
        extract(EGraph(), [x, y.hint()])
    assert refusal.value.root == pickle.loads(pickle.dumps(refusal.value)).root == y.hint()


WRAPPERS = {
    "vec": lambda a: total(Vec(a, y, a)),
    "empty": lambda a: total(Vec[M].empty()) + any_of(Set[M]()) + a,
    "set": lambda a: any_of(Set(a, y)),
    "multiset": lambda a: product(MultiSet(a, a, y)),
    "map": lambda a: record(Map[String, M].empty().insert("k", a).insert("l", y)),
    "nested": lambda a: matrix(Vec(Vec(a), Vec(y, a))),
    "function": lambda a: lifted(partial(M.__add__, a)),
    "root": lambda a: Vec(a, y),
    "members": lambda a: a.half.after(3) + zero,
}
if IS_14:
    Pair, Maybe = egglog.Pair, egglog.Maybe

    @function
    def tagged(pairs: Vec[Pair[i64, M]], extra: Maybe[M]) -> M: ...

    WRAPPERS |= {
        "pair": lambda a: tagged(Vec(Pair(i64(1), a), Pair(i64(2), y)), Maybe[M].none()),
        "maybe": lambda a: tagged(Vec(Pair(i64(1), y)), Maybe[M].some(a)),
        "root pair": lambda a: Pair(a, String("b")),
    }


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_it_looks_inside_containers(wrap):
    term = judge(fourth_power(), wrap(fourth))
    EGraph(term).check(eq(term).to(wrap(square * square)))


@pytest.mark.parametrize("costs", [None, lambda _, cost: cost])
@pytest.mark.parametrize("name", WRAPPERS)
def test_a_container_has_no_term_if_an_element_has_none(name, costs):
    with pytest.raises(eboost.NoTermError):
        extract(EGraph(), [x, WRAPPERS[name](y.hint())], costs=costs)


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_cost_function_sees_each_container(wrap):
    egraph, seen = fourth_power(), []
    plain = extract(egraph, wrap(fourth), True)
    doubled = extract(egraph, wrap(fourth), True, costs=lambda e, c: seen.append(e) or 2 * c)
    assert doubled == (plain[0], 2 * plain[1])
    if IS_14 and wrap is WRAPPERS["root pair"]:
        assert 'Pair(M.var("x").pow(4), String("b"))' in map(str, seen)


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_result_can_be_pickled_with_its_expressions(wrap):
    exprs = [wrap(fourth), boxed({"a": 1})]
    _, result = extract(fourth_power(), exprs, include_result=True, alternatives=1)
    for other in [pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result)]:
        assert (other.expr, other.cost, other.term) == (result.expr, result.cost, result.term)
        assert other.alternatives[0].expr == result.alternatives[0].expr
        assert get_callable_args(other.expr[1])[0].value == {"a": 1}
        egraph = fourth_power()
        egraph.register(other.expr[0])
        egraph.check(eq(other.expr[0]).to(exprs[0]))


def test_a_cost_function_makes_egglog_extract_no_value_by_itself(monkeypatch):
    """Each such call is a pass over the whole e-graph."""
    roots = [wrap(fourth) for wrap in WRAPPERS.values()]
    expected = extract(fourth_power(), roots, True)
    monkeypatch.setattr(egglog.bindings.EGraph, "extract_value", None, raising=False)
    assert extract(fourth_power(), roots, True, costs=lambda _, cost: cost) == expected


def test_another_process_can_use_a_pickled_result():
    _, result = extract(fourth_power(), fourth, include_result=True)
    script = (
        f"import pickle; expr = pickle.loads({pickle.dumps(result)!r}).expr; print(expr + expr)"
    )
    assert python(script) == f"{square * square + square * square}\n"


def test_a_folded_constant_stays():
    egraph, root = EGraph(union(x - x).with_(M(0))), x + (x - x)
    assert extract(egraph, root, True) == solve(egraph, root, True) == (x + M(0), 5)
    assert extract(egraph, root, True, value_cost=0) == (x + M(0), 3)
    for settings in [
        {"greedy": True},
        {"max_delay": 9, "delays": {M: 3}},
        {"costs": lambda _, cost: cost},
        {"costs": {"0": 2}},
        {"alternatives": 5},
    ]:
        assert extract(egraph, root, include_result=True, **settings)[0] == x + M(0)
    for settings in [
        {"exclude_ops": [M]},
        {"costs": {M.__sub__: 0.5}},
        {"max_delay": "min", "delays": {M: 3}},
    ]:
        assert extract(egraph, root, **settings) == root
    with pytest.raises(eboost.SettingsError, match="value_cost is -1: give a finite cost"):
        extract(egraph, root, value_cost=-1)


def test_a_constant_stays_in_its_wrappers():
    class Shape(Expr):
        def __init__(self, sizes: Vec[M]) -> None: ...

    @function
    def shape(of: M) -> Shape: ...
    @function
    def reshape(term: M, to: Shape) -> M: ...

    wrapped, sizes = M(150).half.half, Shape(Vec(M(150), M(4)))
    egraph = EGraph(union(square - x).with_(wrapped), union(shape(square)).with_(sizes))
    for root in [square + wrapped, reshape(square, sizes)]:
        assert extract(egraph, root) == egraph.extract(root) == root


def test_sets_and_maps_are_in_egglogs_order():
    terms = [zero, y + x, M(10), x + y, y, total(Vec(y, x)), M(9), total(Vec(y)), x.after(1), x]
    keys = [String(key) for key in ["b", "é", "a", "B", "ab"]]
    table = Map[String, M].empty()
    for key, term in zip(keys, terms, strict=False):
        table = table.insert(key, term)
    roots = [any_of(Set(*terms)), product(MultiSet(*terms, y)), record(table), Set(*keys)]
    roots += [Set(i64(3), i64(-1), i64(20)), Set(f64(2.5), f64(-1.0)), Set(Bool(True), Bool(False))]
    roots += [Set(BigInt(9), BigInt(10)), Set(BigRat(9, 2), BigRat(10, 3))]
    roots += [Set(Rational(2, 9), Rational(1, 2)), Set(Set(y, x), Set(y), Set(zero, x))]
    for root in roots:
        egraph = EGraph()
        assert str(extract(egraph, root)) == str(egraph.extract(root))


def test_variants_begin_with_the_best_term():
    egraph = fourth_power()
    egraph.register(union(fourth).with_(+fourth), union(fourth).with_(x.hint()))
    # The second is as cheap as the first, and holds it.
    expected = [square * square, +(square * square), fourth]
    for count in range(1, 5):
        assert extract_multiple(egraph, fourth, count) == expected[:count]
    assert len(egraph.extract_multiple(fourth, 9)) == len(expected)
    lists = extract_multiple(egraph, [y.hint(), fourth, i64(7), Vec(y)], 2, time_limit=60)
    assert lists == [[], expected[:2], [i64(7)], [Vec(y)]]


def test_variants_keep_to_the_settings():
    egraph = fourth_power()
    for settings in [{"budgets": {M.__mul__: 1}}, {"max_delay": "min"}, {"exclude_ops": M.__mul__}]:
        assert extract_multiple(egraph, fourth, 9, **settings) == [fourth]
    assert extract_multiple(egraph, fourth, 9, extractor="tree") == [fourth, square * square]
    with pytest.raises(eboost.OverBudgetError):
        extract_multiple(egraph, fourth, 9, budgets={M.var: 0})
    for count, settings in [(0, {}), (1.5, {}), (2, {"alternatives": 1})]:
        with pytest.raises(eboost.SettingsError):
            extract_multiple(egraph, fourth, count, **settings)


def test_an_op_that_is_passed_itself_is_no_near_miss():
    @function
    def m(value: i64Like) -> M: ...

    egraph = EGraph(union(M(1)).with_(m(1)))
    assert extract(egraph, M(1), exclude_ops=[M]) == m(1)
    with pytest.raises(eboost.SettingsError, match='"m.POW".*"M.pow"'):
        extract(fourth_power(), fourth, exclude_ops="m.POW")


def test_every_form_of_export_is_read_or_refused():
    """The ops of egglog-python's exports look like those with inlined leaves."""
    for root in [zero.half, +zero, zero + zero, zero.hint(), total(Vec(zero)), x.after(1)]:
        egraph = EGraph()
        egraph.let("r", root)
        exports = [egraph._serialize(n_inline_leaves=n).to_json() for n in (0, 1)]
        assert eboost.EGraph.from_json(exports[0])
        with pytest.raises(eboost.InputError, match="n_inline_leaves"):
            eboost.EGraph.from_json(exports[1])


def test_an_export_is_read_with_its_program():
    export = Path(__file__).parents[3] / "tests/data/egglog/unextractable.json"
    assert eboost.extract(export, roots="$e").cost == 5


def test_it_takes_egglogs_extractor():
    assert extract(fourth_power(), fourth, extractor="greedy-dag") == square * square
    assert solve(fourth_power(), fourth, extractor="greedy-dag") == square * square
    assert extract(fourth_power(), fourth, True, extractor="tree") == (fourth, 15)
    with pytest.raises(eboost.SettingsError, match="give 'greedy-dag' or 'tree'"):
        extract(fourth_power(), fourth, extractor="ilp")


def test_values_come_back_as_they_were():
    values = [f64(-1.5), Bool(True), Rational(1, 3), BigInt(7), BigRat(1, 3), Unit()]
    term = literals(*values, String('a "b"\n'))
    egraph = EGraph(term)
    assert judge(egraph, term) == egraph.extract(term)
    assert judge(egraph, i64(1) + 2) == i64(3)


def test_python_objects_come_back_as_they_were():
    name = "".join(["a", "b"])
    payload = {"same": [name, name, "ab"], "set": set(range(0, 800, 8)), "call": math.sqrt}
    egraph = EGraph(union(fourth).with_(boxed(payload)))
    (value,) = get_callable_args(judge(egraph, fourth))
    assert value.value == payload


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_cost_is_egglogs_on_random_e_graphs(seed):
    choose = random.Random(seed).choice
    terms, actions = [x, y, M(1), zero], []
    makers = [M.__add__, M.__mul__, M.__sub__, lambda a, _: +a, lambda a, _: a.hint()]
    makers += [lambda a, b: total(Vec(a, b)), lambda a, b: any_of(Set(a, b)), lambda a, _: a.pow(2)]
    for _ in range(25):
        terms.append(choose(makers)(choose(terms), choose(terms)))
        actions.append(terms[-1])
    for _ in range(4):
        a, b = choose(terms), choose(terms)
        actions += [union(choose(terms[4:])).with_(choose([a + b, a * b, a - b]))]
    egraph, (a, b) = EGraph(*actions), vars_("a b", M)
    egraph.register(rewrite(a * b).to(b * a), rewrite(a - b, subsume=True).to(a + b))
    egraph.run(2)
    egraph.register(set_cost(choose(terms) + choose(terms), choose(range(9))))
    for term in terms[-8:]:
        try:
            egraph.extract(term)
        except egglog.bindings.EggSmolError:
            with pytest.raises(eboost.NoTermError):
                extract(egraph, term)
        else:
            judge(egraph, term)


def test_ops_are_named_by_their_functions():
    egraph = fourth_power()
    assert extract(egraph, fourth, True, costs={M.pow: 0.5, total: 1}) == (fourth, 3.5)
    assert extract(egraph, fourth, True, costs={"M.__mul__": 1, "'x'": 0})[1] == 3
    assert extract(egraph, fourth, exclude_ops=[M.__mul__, M, zero]) == fourth
    assert extract(egraph, Vec(x), True, costs={Vec: 5})[1] == 7
    for op in [7, x + y, len]:
        with pytest.raises(eboost.SettingsError, match="is not an op"):
            extract(egraph, fourth, exclude_ops=[op])
    with pytest.warns(eboost.EboostWarning, match='nearest: "M.__mul__"'):
        extract(egraph, fourth, exclude_ops="M.__mull__")


def test_costs_come_from_a_function_of_the_call():
    def cost(expr, cost):
        is_cheap = get_callable_fn(expr) == M.pow and get_callable_args(expr)[1].value == 4
        return 2 if is_cheap else cost

    egraph = fourth_power()
    assert extract(egraph, fourth, True, costs=cost) == (fourth, 5)
    assert extract(egraph, total(Vec(x.pow(3))), True, costs=cost)[1] == 16
    if IS_14:
        model = egglog.DagCostModel(lambda _, expr: cost(expr, 3), 0)
        assert extract(egraph, fourth, True, model) == egraph.extract(fourth, True, model)


def test_a_cost_model_of_egglog_is_taken_as_it_is():
    def thrice(egraph, expr, children):
        """A sum pays three times for its first operand."""
        extra = 2 * children[0] if get_callable_fn(expr) == M.__add__ else 0
        return egglog.default_cost_model(egraph, expr, children) + extra

    egraph = fourth_power()
    assert extract(egraph, fourth, True, egglog.default_cost_model) == extract(egraph, fourth, True)
    egraph = EGraph()
    egraph.register(union(x.pow(3) + y).with_(y + x.pow(3)))
    expected = egraph.extract(y + x.pow(3), True, thrice)
    assert extract(egraph, x.pow(3) + y, True, thrice) == expected
    assert extract(egraph, x.pow(3) + y, True, scopes={M.__add__: {0: 3}}) == expected
    assert extract_multiple(egraph, y + x.pow(3), 2, scopes={M.__add__: [3]}) == [
        y + x.pow(3),
        x.pow(3) + y,
    ]
    with pytest.raises(eboost.SettingsError, match="not a cost of its own .* depth objective"):
        extract(egraph, x + y, cost_model=lambda _, __, children: 1 + max(children, default=0))
    with pytest.raises(eboost.SettingsError, match="does not take and give numbers"):
        extract(egraph, x + y, cost_model=lambda *_: (1, 2))
    with pytest.raises(ZeroDivisionError):
        extract(egraph, x + y, cost_model=lambda *_: 1 / 0)


def test_a_cost_that_a_float_rounds_proves_nothing():
    egraph = EGraph(x + y, set_cost(x + y, 2**53 + 1))
    with pytest.warns(eboost.EboostWarning, match="over 2"):
        _, result = extract(egraph, x + y, include_result=True)
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_term_may_be_deeper_than_the_call_stack():
    @function(cost=10**6)
    def tower(height: i64Like) -> M: ...

    n = egglog.var("n", i64)
    egraph = EGraph(union(tower(0)).with_(x), tower(1500))
    egraph.register(rewrite(tower(n)).to(tower(n - 1).half, n > 0))
    egraph.run(1500)
    _, result = extract(egraph, tower(1500), include_result=True)
    term, cost = pickle.loads(pickle.dumps(result)).expr, result.cost
    for _ in range(1500):
        (term,) = get_callable_args(term)
    assert (term, cost) == (x, 1502)


def test_a_result_outlives_its_scope_and_the_e_graph_goes_on():
    egraph = EGraph()
    with egraph:
        egraph.register(union(fourth).with_(boxed("new")))
        term = extract(egraph, fourth)
    assert term == boxed("new")
    assert judge(egraph, fourth) == fourth


def test_solve_proves_the_optimum():
    a, b, c = vars_("a b c", M)
    egraph = EGraph(sums := total(Vec(x + y + M(1), x + M(2) + y, M(1) + y + M(2))))
    egraph.register(rewrite(a + b).to(b + a), birewrite((a + b) + c).to(a + (b + c)))
    egraph.run(5)
    term, result = solve(egraph, sums, include_result=True)
    assert (result.cost, result.status) == (14, "optimal")
    egraph.check(eq(term).to(sums))


def test_alternatives_and_delay_limits():
    egraph = fourth_power()
    best, result = solve(egraph, fourth, include_result=True, alternatives=5)
    others = [(other.expr, other.cost) for other in result.alternatives]
    assert (best, others, result.alternatives_proved) == (square * square, [(fourth, 15)], True)
    assert extract(egraph, fourth, max_delay="min") == fourth
    assert extract(egraph, fourth, max_delay="min", delays={M.pow: 3}) == square * square
    with pytest.raises(eboost.SettingsError, match="include_result"):
        extract(egraph, fourth, alternatives=1)


@pytest.mark.parametrize("call", [extract, solve])
def test_budgets_name_ops_or_resources(call):
    egraph = fourth_power()
    for settings, expected, uses in [
        ({"budgets": {M.__mul__: 2}}, square * square, {"M.__mul__": 2}),
        ({"budgets": {M.__mul__: 1}}, fourth, {"M.__mul__": 0}),
        ({"budgets": {"M.__mul__": 1}}, fourth, {"M.__mul__": 0}),
        ({"budgets": {"a:b": 3}, "uses": {"a:b": {M.__mul__: 2, M.pow: 3}}}, fourth, {"a:b": 3}),
    ]:
        term, result = call(egraph, fourth, include_result=True, alternatives=1, **settings)
        assert (term, result.uses, result.status) == (expected, uses, "optimal")
        assert len(result.alternatives) == (expected is not fourth)
    with pytest.raises(eboost.OverBudgetError) as refusal:
        call(egraph, fourth, budgets={M.var: 0})
    assert (refusal.value.resource, refusal.value.is_proved) == ("M.var", True)


def test_only_a_misspelt_budget_warns():
    egraph = EGraph(fourth, marked(x))
    for settings, name in [
        ({"budgets": {total: 0}}, "total"),
        ({"budgets": {"marked": 0}}, "marked"),
        ({"budgets": {"dsp": 0}, "uses": {"dsp": {total: 1}}}, "dsp"),
        ({"budgets": {M.pow: 0}, "uses": {M.pow: {total: 1}}}, "M.pow"),
    ]:
        assert extract(egraph, fourth, include_result=True, **settings)[1].uses == {name: 0}
    for settings in [{"budgets": {"M.pwo": 0}}, {"budgets": {"d": 0}, "uses": {"d": {"M.pwo": 1}}}]:
        with pytest.warns(eboost.EboostWarning) as caught:
            extract(egraph, fourth, **settings)
        assert 'nearest: "M.pow"' in str(caught[0].message)


def test_a_constant_stays_only_if_it_uses_no_resource():
    egraph, root = EGraph(union(x - x).with_(M(0))), x + (x - x)
    for settings, expected in [
        ({"budgets": {M: 0}}, root),
        ({"budgets": {"0": 0}}, root),
        ({"budgets": {"rom": 0}, "uses": {"rom": {M: 1}}}, root),
        ({"budgets": {M.__sub__: 1}}, x + M(0)),
    ]:
        assert extract(egraph, root, **settings) == expected


@pytest.mark.parametrize("call", [extract, solve])
@pytest.mark.parametrize("keyword", ["starts", "checkpoint"])
def test_starts_and_checkpoints_are_refused(call, keyword):
    with pytest.raises(eboost.SettingsError, match="change from one egglog run to the next"):
        call(fourth_power(), fourth, **{keyword: "best.json"})


def test_wrong_arguments():
    for arguments, kind, words in [
        ((EGraph(), 1), TypeError, "1 is not an egglog expression"),
        ((EGraph(), []), eboost.RootsError, "empty"),
        ((eboost.EGraph(), x), TypeError, "give egglog's"),
    ]:
        with pytest.raises(kind, match=words):
            extract(*arguments)
    with pytest.raises(TypeError, match="call eboost.egglog.extract"):
        eboost.extract(EGraph())


@pytest.mark.parametrize("version", ["13.1.0", "15.0.0"])
def test_an_unknown_version_is_refused(version):
    script = f"""
import importlib.metadata, eboost
importlib.metadata.version = lambda _: "{version}"
try:
    eboost.egglog
except eboost.UnsupportedError as error:
    print(error)
"""
    assert python(script).startswith(
        f"eboost.egglog supports egglog 13.2 and 14, and this is {version}"
    )
