"""`solve`, `compile` and `decode`, with real solvers. `greedy` leaves the proof to them."""

import gzip
import os
import shutil
import sys
from pathlib import Path

import pytest
from util import COMMAND, POWER, command, cover, power, python, run

import eboost


@pytest.fixture
def no_other_python(monkeypatch):
    """Puts a `python3` that always fails first on the path."""
    os.mkdir("bin")
    os.symlink(shutil.which("false"), "bin/python3")
    monkeypatch.setenv("PATH", os.path.abspath("bin"), prepend=os.pathsep)
    monkeypatch.setenv("EBOOST_SCIP", "python")


def test_solve_uses_the_packages_of_this_interpreter(no_other_python):
    graph = cover(2)
    assert eboost.extract(graph, greedy=True).status == "feasible"
    result = eboost.solve(graph, greedy=True)
    assert (result.cost, result.status, result.bound_source) == (5, "optimal", "solver")
    assert eboost.solvers()["scip"].endswith(f" of {sys.executable}")
    assert "EBOOST_PYTHON" not in os.environ


def test_so_does_the_command(no_other_python):
    cover(2).save("g.json")
    done = command("solve", "g.json", "--greedy")
    assert done.stderr.startswith("optimal: dag cost 5, bound 5"), done.stderr


def test_solvers_run_while_sigchld_is_ignored():
    cover(2).save("g.json")
    script = f"""
import os, signal, subprocess, eboost
from concurrent.futures import ThreadPoolExecutor
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
with ThreadPoolExecutor() as pool:
    results = pool.map(lambda path: eboost.solve(path, greedy=True), ["g.json"] * 2)
    print("scip" in eboost.solvers(), *[result.status for result in results])
arguments = [{str(COMMAND)!r}, "solve", "g.json", "--greedy"]
print(subprocess.run(arguments, capture_output=True).stderr[:7])
try:
    os.waitpid(os.spawnlp(os.P_NOWAIT, "true", "true"), 0)
except ChildProcessError:
    print("still ignored")
"""
    assert python(script) == "True optimal optimal\nb'optimal'\nstill ignored\n"


def test_a_missing_solver_is_a_warning(monkeypatch):
    monkeypatch.setenv("EBOOST_PYTHON", "no-such-python")
    with pytest.warns(eboost.EboostWarning, match="cpsat was not found.*pip install ortools"):
        result = eboost.solve(cover(2), solver="cpsat", greedy=True)
    assert (result.cost, result.status, len(result.warnings)) == (5, "feasible", 1)
    assert "cpsat" not in eboost.solvers()


def test_solve_takes_a_solver_and_a_formulation():
    result = eboost.solve(cover(2), solver="highs", formulation="classic", theta="off", greedy=True)
    assert (result.cost, result.status) == (5, "optimal")


def test_a_model_goes_through_gurobi_and_comes_back_in_the_callers_keys():
    import gurobipy

    graph = cover(2)
    model = eboost.compile(graph, "g.lp", start="g.mst", costs={"point": 2}, greedy=True)
    assert (model.map, model.incumbent.status) == (Path("g.eboost"), "feasible")
    problem = gurobipy.read(str(model.path))
    assert (problem.NumVars, problem.NumConstrs) == (model.columns, model.rows)
    assert (problem.NumNZs, model.input_nodes, model.pruned_nodes) == (model.nonzeros, 45, 0)
    problem.read(str(model.start))
    problem.optimize()
    problem.write("g.sol")
    problem.write("g.sol.json")
    assert "<CPLEXSolution>" in Path("g.cplex.mst").read_text()

    result = eboost.decode("g.sol", graph=graph)
    assert (result.cost, result.status, result.bound_source) == (10, "optimal", "solution-file")
    assert sum(node.cost for node in result.nodes.values()) == 10
    assert eboost.check(graph, {"choices": result.choices}).cost == 5
    assert [report.cost for report in result.reports] == [10]
    with pytest.raises(eboost.InputError, match="belong to another e-graph"):
        eboost.decode("g.sol.json", graph=power())


def test_compile_prunes_only_when_asked_and_keeps_the_map_that_it_replaces():
    graph = eboost.EGraph()
    graph.add_node("shared", "s", cost=5)
    for user in "ABC":
        graph.add_node(user, "own", cost=3)
        graph.add_node(user, "use", ["shared"], cost=0)
        graph.add_root(user)
    assert eboost.compile(graph, "g.mps", start="first.sol", greedy=True).pruned_nodes == 0
    with pytest.warns(eboost.EboostWarning, match=r"it is kept as g\.[0-9a-f]{12}\.eboost"):
        assert eboost.compile(graph, "g.mps", greedy=True, theta=1.25).pruned_nodes > 0
    with pytest.warns(eboost.EboostWarning, match="first.sol is for an earlier model"):
        assert eboost.decode("first.sol").cost == 9


def test_compile_writes_what_the_command_writes():
    eboost.compile(POWER, "a.mps.gz", start="a.txt", solver="cbc", formulation="classic")
    flags = ["--start", "b.txt", "--solver", "cbc", "--formulation", "classic"]
    assert command("compile", POWER, "-o", "b.mps", *flags).returncode == 0
    assert gzip.decompress(Path("a.mps.gz").read_bytes()) == Path("b.mps").read_bytes()
    for end in ["txt", "eboost"]:
        assert Path(f"a.{end}").read_bytes() == Path(f"b.{end}").read_bytes()


def test_compile_refuses_before_it_writes():
    shutil.copy(POWER, "g.json")
    with pytest.raises(eboost.SettingsError, match="g.txt names no model format"):
        eboost.compile("g.json", "g.txt")
    with pytest.raises(eboost.SettingsError, match="cpsat cannot read"):
        eboost.compile("g.json", "g.lp", solver="cpsat")
    with pytest.raises(eboost.SettingsError, match="scip cannot read a start named s.txt"):
        eboost.compile("g.json", "g.lp", start="s.txt")
    with pytest.raises(eboost.FileError, match="same file as the input g.json"):
        eboost.compile("g.json", "g.lp", start="g.json")
    assert os.listdir() == ["g.json"]


def test_decode_reports_on_each_solution():
    os.mkdir("maps")
    eboost.compile(POWER, "maps/g.mps", start="g.sol")
    Path("empty.sol").touch()
    with pytest.raises(eboost.SolutionsError) as refusal:
        eboost.decode(["g.sol", "empty.sol"])
    assert [report[:2] for report in refusal.value.reports] == [
        ("g.sol", None),
        ("empty.sol", None),
    ]
    with pytest.warns(eboost.EboostWarning, match="^empty.sol: "):
        result = eboost.decode(Path().glob("*.sol"), "maps/g.eboost")
    assert result.choices == eboost.extract(POWER).choices
    assert result.fold(lambda node, children: 1 + sum(children)) == [7]


def test_decode_refuses_a_graph_with_the_same_shape_and_other_ops():
    def chain(op):
        graph = eboost.EGraph()
        graph.add_node("R", op)
        graph.add_root("R")
        return graph

    eboost.compile(chain("a"), "g.mps", start="g.sol")
    assert eboost.decode("g.sol", graph=chain("a")).choices == {"R": 0}
    with pytest.raises(eboost.InputError, match="belong to another e-graph"):
        eboost.decode("g.sol", graph=chain("b"))


def test_a_saved_graph_goes_through_a_bundle():
    graph = cover(2)
    graph.save("g.json")
    assert command("compile", "g.json", "--bundle", "runs").returncode == 0
    assert run("runs/run.sh", env=os.environ | {"EBOOST_PYTHON": sys.executable}).returncode == 0
    result = eboost.decode("runs", graph=graph)
    assert result.status == "optimal"
    assert eboost.check(graph, {"choices": result.choices}).cost == 5
