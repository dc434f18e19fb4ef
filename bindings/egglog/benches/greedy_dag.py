"""Compares eboost-egglog with egglog's `:extractor greedy-dag`, and prints a Markdown table.

Run it with a Python that has egglog 14. Each `(extract e n)` is run as `(extract e)`.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from egglog import bindings

CRATE = Path(__file__).resolve().parent.parent
TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|;[^\n]*|[()]|[^\s();]+', re.DOTALL)
SUMMARY = re.compile(r"^(optimal|feasible): \w+ cost ([^,;]+).*; (\S+) s$", re.MULTILINE)
# egglog's stress and crash cases.
LEFT_OUT = ("stresstest", "repro-")


@dataclass
class Run:
    costs: list[float]
    seconds: float
    proved: int = 0


@dataclass
class Row:
    name: str
    nodes: int
    peer: Run
    eboost: Run


def forms(text: str) -> Iterator[str]:
    """The s-expressions of a text, without the comments between them."""
    depth = start = 0
    for token in TOKEN.finditer(text):
        if token[0].startswith(";"):
            continue
        if depth == 0:
            start = token.start()
        depth += (token[0] == "(") - (token[0] == ")")
        if depth == 0:
            yield text[start : token.end()]


def with_extractor(commands: list[str], option: str) -> str:
    def rewrite(command: str) -> str:
        head, *arguments = forms(command[1:-1])
        return f"(extract {arguments[0]} {option})" if head == "extract" else command

    return "\n".join(map(rewrite, commands))


def run_peer(program: str) -> Run:
    egraph = bindings.EGraph()
    run = Run([], 0.0)
    for command in egraph.parse_program(program):
        start = time.perf_counter()
        outputs = egraph.run_program(command)
        seconds = time.perf_counter() - start
        for output in outputs:
            if isinstance(output, bindings.ExtractBest):
                run.costs.append(output.cost)
                run.seconds += seconds
    return run


def execute(command: list[str], program: str) -> "subprocess.CompletedProcess[str]":
    done = subprocess.run([*command, "-"], input=program, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return done


def run_eboost(command: list[str], program: str) -> Run:
    lines = SUMMARY.findall(execute(command, program).stderr)
    return Run(
        [float(cost) for _, cost, _ in lines],
        sum(float(seconds) for _, _, seconds in lines),
        sum(status == "optimal" for status, _, _ in lines),
    )


def median(runs: list[Run]) -> Run:
    return Run(runs[0].costs, statistics.median(run.seconds for run in runs), runs[0].proved)


def measure(path: Path, command: list[str], repeats: int) -> Row:
    commands = list(forms(path.read_text(encoding="utf-8")))
    plain, greedy = (with_extractor(commands, each) for each in ("", ":extractor greedy-dag"))
    export = execute([command[0], "--objective=tree", "--to-json=-"], plain)
    # The two have different versions of egglog, whose rules might build different e-graphs.
    tree_costs = [float(cost) for _, cost, _ in SUMMARY.findall(export.stderr)]
    if tree_costs != run_peer(plain).costs:
        sys.exit(f"{path}: the tree costs differ, so the two do not solve one problem")
    pairs = [(run_peer(greedy), run_eboost(command, plain)) for _ in range(repeats)]
    peer, eboost = (median(list(runs)) for runs in zip(*pairs))
    return Row(path.stem, len(json.loads(export.stdout)["nodes"]), peer, eboost)


def total(runs: list[Run]) -> Run:
    costs = [cost for run in runs for cost in run.costs]
    return Run(costs, sum(run.seconds for run in runs), sum(run.proved for run in runs))


def line(name: str, rows: list[Row]) -> str:
    peer, eboost = total([row.peer for row in rows]), total([row.eboost for row in rows])
    savings = [theirs - ours for theirs, ours in zip(peer.costs, eboost.costs)]
    cheaper, dearer = sum(each > 0 for each in savings), sum(each < 0 for each in savings)
    cells = [
        name,
        f"{sum(row.nodes for row in rows):,}",
        f"{len(savings)}",
        f"{sum(peer.costs):,.0f}",
        f"{sum(eboost.costs):,.0f}",
        f"{cheaper}, {len(savings) - cheaper - dearer}, {dearer}",
        f"{eboost.proved}",
        f"{peer.seconds * 1000:,.1f}",
        f"{eboost.seconds * 1000:,.1f}",
    ]
    return f"| {' | '.join(cells)} |"


def egglogs_programs() -> list[Path]:
    metadata = subprocess.check_output(["cargo", "metadata", "--format-version=1"], cwd=CRATE)
    egglog = next(each for each in json.loads(metadata)["packages"] if each["name"] == "egglog")
    tests = Path(egglog["manifest_path"]).with_name("tests")
    return [
        path
        for path in sorted([*tests.glob("*.egg"), *tests.glob("web-demo/*.egg")])
        if not path.name.startswith(LEFT_OUT)
        and re.search(r"^\s*\(extract\s", path.read_text(encoding="utf-8"), re.MULTILINE)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, help="default: the egglog crate's tests")
    parser.add_argument(
        "--eboost", default=str(CRATE.parent.parent / "target/release/eboost-egglog")
    )
    parser.add_argument("--flags", default="", help="for eboost-egglog, as --flags=--greedy")
    parser.add_argument("--repeats", type=int, default=3, help="times are their median")
    parser.add_argument("--min-nodes", type=int, default=300, help="smaller programs share a row")
    args = parser.parse_args()

    command = [args.eboost, *args.flags.split()]
    rows = [measure(path, command, args.repeats) for path in args.programs or egglogs_programs()]
    rows.sort(key=lambda row: -row.nodes)
    small = [row for row in rows if row.nodes < args.min_nodes]
    print(
        "| Program | Nodes | Terms | Cost, greedy-dag | Cost, eboost | Cheaper, tied, dearer "
        "| Proved optimal | ms, greedy-dag | ms, eboost |\n|---|" + "---:|" * 8
    )
    for row in rows[: len(rows) - len(small)]:
        print(line(f"`{row.name}`", [row]))
    if small:
        print(line(f"{len(small)} smaller programs", small))


if __name__ == "__main__":
    main()
