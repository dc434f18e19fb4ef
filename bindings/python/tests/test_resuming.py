"""Starting terms and checkpoints."""

import json
import os
import pickle
from pathlib import Path

import pytest
from util import POWER, cover, power

import eboost

# Under these settings only a starting term leads to 18, the optimum of `cover(3)`.
QUICK = {"greedy": True, "time_limit": 0}


def reversed_copy(graph):
    """The same keys and node ids, for which the engine has other numbers."""
    copy = eboost.EGraph()
    for node in reversed(graph._nodes.values()):
        copy.add_node(node.eclass, node.op, node.children, node.cost, id=node.id)
    for root in graph._roots:
        copy.add_root(root)
    return copy


def test_each_form_of_start_is_used():
    graph = cover(3)
    best = eboost.extract(graph)
    best.save("best.json")
    graph.save("g.json")
    of_file, stored = eboost.extract("g.json"), json.loads(Path("best.json").read_text())
    forms = [
        best,
        pickle.loads(pickle.dumps(best)),
        of_file,
        stored,
        "best.json",
        Path("best.json"),
    ]
    for target, own in [(graph, best), ("g.json", of_file)]:
        worse = eboost.extract(target, **QUICK)
        assert worse.cost > 18
        for start in [*forms, {"choices": own.choices}, [worse, best], iter([best])]:
            assert eboost.extract(target, starts=start, **QUICK).cost == 18
        assert eboost.solve(target, starts=best, **QUICK).cost == 18
        compiled = eboost.compile(target, f"{type(target).__name__}.lp", starts=best, **QUICK)
        assert compiled.incumbent.cost == 18


def test_a_start_fits_a_graph_that_grew_or_was_built_in_another_order():
    graph = cover(3)
    best = eboost.extract(graph)
    best.save("best.json")
    graph.add_node("new", "new", cost=9)
    graph.add_node((0, 0, 0), "g", ["new"])
    for start in [best, {"choices": best.choices}]:
        for target in [graph, reversed_copy(graph)]:
            assert eboost.extract(target, starts=start, **QUICK).cost == 18
    assert eboost.extract(graph, starts="best.json", **QUICK).cost == 18


@pytest.mark.parametrize(
    ("choices", "settings", "words"),
    [
        ({4: "call", 1: 0, 7: "gone"}, {}, r"2 of its 3 .* class \('constant', 4\) is needed"),
        ({4: "twice", 2: "square", 1: 0}, {"exclude_ops": ["*"]}, "node '(twice|square)'"),
        ({4: "twice", 2: "square", 1: 0}, {"budgets": {"*": 1}}, "over the budget"),
        ({"0": "0.0"}, {}, "0 of its 1 "),
    ],
)
def test_a_stale_start_is_described_in_the_callers_keys(choices, settings, words):
    with pytest.warns(eboost.EboostWarning, match=rf"^starts\[0\] is not a valid .*{words}"):
        result = eboost.extract(power(), starts={"choices": choices}, **settings)
    assert result.cost == (12 if settings else 9)


@pytest.mark.parametrize("graph", [power(), POWER])
def test_invalid_starts(graph):
    for start, kind, words in [
        ("none.json", FileNotFoundError, "cannot read none.json"),
        (POWER, eboost.InputError, "not a result"),
        ({"X": "x"}, eboost.InputError, r'starts\[0\]: no key "choices"'),
        ([{"choices": {}}, 7], TypeError, r"starts\[1\] is 7: give a Result"),
    ]:
        with pytest.raises(kind, match=words):
            eboost.extract(graph, starts=start)
    for name in ["from", "from_", "_from", "start"]:
        with pytest.raises(TypeError, match="did you mean starts"):
            eboost.extract(graph, **{name: "best.json"})


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_one_call_begins_a_job_and_resumes_it(call):
    job = {"starts": "./best.json", "checkpoint": Path("best.json")}
    graph = cover(3)
    assert call(graph, **job, **QUICK).cost == eboost.check(graph, "best.json").cost > 18
    assert eboost.extract(graph, **job).cost == 18
    assert call(graph, **job, **QUICK).cost == eboost.check(graph, "best.json").cost == 18


def test_a_checkpoint_survives_an_exception():
    def fail(progress):
        if os.path.exists("best.json"):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        eboost.extract(cover(3), checkpoint="best.json", progress=fail)
    assert eboost.check(cover(3), "best.json").cost >= 18


def test_no_output_replaces_an_input():
    files = {"g.json": POWER.read_text(), "table.json": '{"*": 1}', "from.json": '{"choices": {}}'}
    for name, text in files.items():
        Path(name).write_text(text)
    os.symlink("g.json", "link.json")
    for graph, settings in [
        ("g.json", {"checkpoint": "link.json"}),
        (eboost.EGraph.load("g.json"), {"checkpoint": "g.json", "costs": lambda _: 1}),
        ("g.json", {"checkpoint": "table.json", "costs": "table.json"}),
        ("g.json", {"checkpoint": "table.json", "delays": "table.json"}),
        ("g.json", {"checkpoint": "table.json", "uses": {"dsp": "table.json"}}),
    ]:
        with pytest.raises(eboost.FileError, match="the same file as the input"):
            eboost.extract(graph, **settings)
    with pytest.raises(eboost.FileError, match="the same file as the input"):
        eboost.compile("g.json", "g.lp", start="from.json", starts="from.json")
    assert {name: Path(name).read_text() for name in files} == files


def test_a_checkpoint_that_cannot_be_written_fails_at_once():
    os.mkfifo("pipe")
    for path, words in [("none/best.json", "does not exist"), ("pipe", "not a regular file")]:
        with pytest.raises(eboost.FileError, match=words) as refusal:
            eboost.extract(power(), checkpoint=path)
        assert refusal.value.filename == path
    for path in ["-", "best.json.gz", 7]:
        with pytest.raises(eboost.SettingsError, match="checkpoint"):
            eboost.extract(power(), checkpoint=path)
    with pytest.raises(TypeError, match="no keyword 'checkpoint'"):
        eboost.compile(power(), "g.lp", checkpoint="best.json")


@pytest.mark.parametrize("call", [eboost.extract, eboost.solve])
def test_a_checkpoint_that_exists_is_a_starting_term(call):
    graph = cover(3)
    assert call(graph, **QUICK).cost > eboost.extract(graph, checkpoint="best.json").cost == 18
    assert call(graph, checkpoint="best.json", **QUICK).cost == 18
    assert eboost.check(graph, "best.json").cost == 18
