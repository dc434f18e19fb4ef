"""Runs one solver on one model with a zero gap, through its Python package. solve.sh calls this.

    solve.py SOLVER MODEL START SOLUTION PARAMETERS

START may be empty. The file PARAMETERS has a condition, a name and a value on each line, from
parameters.txt. Given SOLVER alone, it says which package it would use.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.metadata
import importlib.util
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Callable, NamedTuple

BEGAN = time.monotonic()
NOT_FOUND = 69
FAILED = 70

# A signal that was ignored at the start stays so. SIGINT is ignored in every background job.
STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM} | {
    number
    for number in (signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU)
    if signal.getsignal(number) != signal.SIG_IGN
}


class Job(NamedTuple):
    model: str
    start: str
    solution: str
    parameter_file: str

    def parameters(self) -> Iterator[tuple[str, str]]:
        for line in Path(self.parameter_file).read_text().splitlines():
            condition, name, value = line.split()
            if condition == "seconds":
                # Importing the package and reading the model count too.
                value = f"{max(0.0, float(value) - (time.monotonic() - BEGAN)):.3f}"
            yield name, value


def save_point(write: Callable[[str], object]) -> None:
    """For watch.sh, which must never see half a point."""
    write("saving")
    os.replace("saving", "newest")


def on_signal(stop: Callable[[], object]) -> None:
    """Calls `stop` after a signal to stop. A handler would not run until the solver returned."""

    def wait() -> None:
        signal.sigwait(STOP_SIGNALS)
        # Solvers forget a request that comes before they begin.
        while True:
            with contextlib.suppress(Exception):
                stop()
            time.sleep(0.05)

    threading.Thread(target=wait, daemon=True).start()


def report_bound(bound: float) -> None:
    """For solve.sh, which adds it to solutions whose format has no place for it."""
    print(f"\neboost: bound {bound!r}")


def gurobi(job: Job) -> None:
    import gurobipy

    try:
        model = gurobipy.read(job.model)
        if job.start:
            model.read(job.start)
        for name, value in job.parameters():
            # An older version lacks the memory limit.
            if about := model.getParamInfo(name):
                model.setParam(name, about[1](value))
        on_signal(model.terminate)
        model.optimize()
        model.write(job.solution)
        if model.SolCount and gurobipy.gurobi.version() < (9, 5):
            # Its JSON has no values, so solve.sh takes them from this.
            model.write(str(Path(job.solution).with_suffix(".sol")))
        # A cluster's token server hears of the release only this way.
        model.dispose()
        gurobipy.disposeDefaultEnv()
    except gurobipy.GurobiError as error:
        raise RuntimeError(f"Error {error.errno}: {error}") from error


def cplex(job: Job) -> None:
    import cplex

    model = cplex.Cplex(job.model)
    # A model without integer columns would be an LP, which has neither starts nor a MIP bound.
    model.set_problem_type(model.problem_type.MILP)
    if job.start:
        model.MIP_starts.read(job.start)
    for name, value in job.parameters():
        parameter = functools.reduce(getattr, name.split("."), model.parameters)
        parameter.set(type(parameter.get())(value))
    on_signal(model.use_aborter(cplex.Aborter()).abort)
    model.solve()
    report_bound(model.solution.MIP.get_best_objective())
    if model.solution.is_primal_feasible():
        model.solution.write(job.solution)
    else:
        # CPLEX refuses to write a file without a point.
        header = f'<header solutionStatusValue="{model.solution.get_status()}"/>'
        Path(job.solution).write_text(f"<CPLEXSolution>\n{header}\n</CPLEXSolution>\n")
    model.end()


def cpsat(job: Job) -> None:
    # Not `cp_model`, which spends half a second on importing pandas.
    from ortools.sat.python import cp_model_helper as sat

    model = sat.CpModelProto()
    if not model.parse_text_format(Path(job.model).read_text()):
        raise RuntimeError(f"cannot read {job.model}")
    if job.start:
        model.solution_hint.values.clear()
        model.solution_hint.values.extend(map(int, Path(job.start).read_text().split()))
    parameters = sat.SatParameters()
    if not parameters.parse_text_format(" ".join(map(":".join, job.parameters()))):
        raise RuntimeError("cannot read the parameters")
    parameters.catch_sigint_signal = False

    class Saver(sat.SolutionCallback):
        def OnSolutionCallback(self) -> None:
            response = self.Response()  # type: ignore[no-untyped-call]
            save_point(lambda name: Path(name).write_text(str(response)))

    solver, saver = sat.SolveWrapper(), Saver()
    solver.set_parameters(parameters)
    solver.add_solution_callback(saver)
    on_signal(solver.stop_search)
    response = solver.solve(model)
    if response.status == sat.CpSolverStatus.MODEL_INVALID:
        raise RuntimeError(f"invalid model: {response.solution_info}")
    Path(job.solution).write_text(str(response))


def scip(job: Job) -> None:
    import pyscipopt

    model = pyscipopt.Model()
    model.readProblem(job.model)
    if job.start:
        model.readProblem(job.start)
    model.setParam("misc/catchctrlc", False)
    for name, value in job.parameters():
        model.setParam(name, type(model.getParam(name))(value))

    class Saver(pyscipopt.Eventhdlr):
        def eventinit(self) -> None:
            model.catchEvent(pyscipopt.scip.PY_SCIP_EVENTTYPE.BESTSOLFOUND, self)

        def eventexec(self, event: object) -> None:
            save_point(model.writeBestSol)

    model.includeEventhdlr(Saver(), "saver", "saves each better point")
    on_signal(model.interruptSolve)
    model.optimizeNogil()
    report_bound(model.getDualbound())
    # The package writes no status line, so the file gets one in the words of SCIP's shell.
    statuses = {
        "optimal": "optimal solution found",
        "infeasible": "infeasible",
        "memlimit": "memory limit reached",
        "userinterrupt": "user interrupt",
    }
    status = statuses.get(model.getStatus(), "time limit reached")
    values = "no solution available\n"
    if model.getNSols():
        model.writeBestSol(job.solution)
        values = Path(job.solution).read_text()
    Path(job.solution).write_text(f"solution status: {status}\n{values}")


def highs(job: Job) -> None:
    import highspy

    model = highspy.Highs()
    if model.readModel(job.model) == highspy.HighsStatus.kError:
        raise RuntimeError(f"cannot read {job.model}")
    if job.start:
        model.readSolution(job.start, 0)
    for name, value in job.parameters():
        if model.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"cannot set {name} to {value}")
    model.HandleUserInterrupt = True
    on_signal(model.cancelSolve)
    if model.run() == highspy.HighsStatus.kError:
        raise RuntimeError(model.modelStatusToString(model.getModelStatus()))
    if model.getInfo().mip_node_count >= 0:
        report_bound(model.getInfo().mip_dual_bound)
    model.writeSolution(job.solution, 0)


PACKAGES = {
    "gurobi": ("gurobipy", gurobi),
    "cplex": ("cplex", cplex),
    "cpsat": ("ortools", cpsat),
    "scip": ("pyscipopt", scip),
    "highs": ("highspy", highs),
}


def main(solver: str, *arguments: str) -> int:
    # Before any import starts a thread, as threads inherit the mask.
    signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    package, solve = PACKAGES[solver]
    if importlib.util.find_spec(package) is None:
        print(
            f"{sys.executable} has no package {package} (set EBOOST_PYTHON to use another Python)"
        )
        return NOT_FOUND
    if not arguments:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            package += " " + importlib.metadata.version(package)
        print(f"the package {package} of {sys.executable}")
        return 0
    try:
        solve(Job(*arguments))
    except Exception as error:
        print(f"\n{str(error) or type(error).__name__}")
        return FAILED
    return 0


if __name__ == "__main__":
    code = main(*sys.argv[1:])
    sys.stdout.flush()
    # Tearing the interpreter down takes time, and races with the thread that repeats a stop.
    os._exit(code)
