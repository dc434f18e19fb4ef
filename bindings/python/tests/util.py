"""Graphs for the tests, and the programs that they run."""

import itertools
import json
import subprocess
import sys
from pathlib import Path

import eboost

ROOT = Path(__file__).parents[3]
CASES = ROOT / "tests" / "data" / "cases"
POWER = ROOT / "examples" / "fourth-power.json"
# The script that installing the wheel made.
COMMAND = Path(eboost.__file__).parents[1] / "bin" / "eboost"


def run(*arguments, **options):
    return subprocess.run(arguments, capture_output=True, text=True, timeout=300, **options)


def command(*arguments, **options):
    return run(COMMAND, *arguments, **options)


def python(script):
    """The output of a script that must succeed."""
    done = run(sys.executable, "-c", f"import sys; sys.path.append({HERE!r})\n{script}")
    assert done.returncode == 0, done.stderr
    return done.stdout


HERE = str(Path(__file__).parent)


def power_dict():
    return json.loads(POWER.read_text())


def power():
    """x**4 costs 12 through `pow`, and 9 through two products. Each class's key is its exponent."""
    graph = eboost.EGraph()
    graph.add_node(1, "x")
    graph.add_node(("constant", 4), "4")
    graph.add_node(2, "*", [1, 1], cost=4, id="square")
    graph.add_node(4, "*", [2, 2], cost=4, id="twice")
    graph.add_node(4, "pow", [1, ("constant", 4)], cost=10, id="call")
    graph.add_root(4)
    return graph


def cover(dimensions):
    """Choose a point on each line of the affine space over 3 elements.

    The linear relaxation takes a third of each point, so only branching proves the optimum: 5 of
    9 points, 18 of 27, and 61 of 81. No solver proves that of 243 in the time of a test.
    """
    graph, points = eboost.EGraph(), list(itertools.product(range(3), repeat=dimensions))
    for point in points:
        graph.add_node(point, "point")
    for a, b in itertools.combinations(points, 2):
        c = tuple(-(x + y) % 3 for x, y in zip(a, b, strict=True))
        if c > b:
            for point in (a, b, c):
                graph.add_node((a, b, c), "through", [point], cost=0)
            graph.add_root((a, b, c))
    return graph
