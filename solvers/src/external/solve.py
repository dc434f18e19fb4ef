"""Runs one solver on one model with a zero gap, through its Python package. solve.sh calls this.

    solve.py SOLVER MODEL START SOLUTION SECONDS THREADS SEED

START and SECONDS may be empty. Given SOLVER alone, it says which package it would use.
"""

import contextlib
import importlib.metadata
import importlib.util
import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Callable, NamedTuple

BEGAN = time.monotonic()
NOT_FOUND = 69
FAILED = 70


class Job(NamedTuple):
    model: str
    start: str
    solution: str
    seconds: float
    threads: int
    seed: int

    def time_left(self) -> float:
        """Importing the package and reading the model count too."""
        return max(0.0, self.seconds - (time.monotonic() - BEGAN))


def on_signal(stop: Callable[[], object]) -> None:
    """Calls `stop` after SIGINT or SIGTERM. A handler would not run until the solver returned."""

    def wait() -> None:
        signal.sigwait({signal.SIGINT, signal.SIGTERM})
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
        model.setParam("MIPGap", 0)
        model.setParam("MIPGapAbs", 0)
        model.setParam("Threads", job.threads)
        model.setParam("Seed", job.seed)
        model.setParam("TimeLimit", job.time_left())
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
    model.parameters.mip.tolerances.mipgap.set(0)
    model.parameters.mip.tolerances.absmipgap.set(0)
    model.parameters.threads.set(job.threads)
    model.parameters.randomseed.set(job.seed)
    model.parameters.timelimit.set(job.time_left())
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
    parameters.absolute_gap_limit = 0
    parameters.mip_wanted_precision = 1e-12
    # With few workers, CP-SAT would leave clauses out of its LP and prove little.
    parameters.linearization_level = 2
    parameters.extra_subsolvers.append("max_lp")
    parameters.num_workers = job.threads
    parameters.random_seed = job.seed
    parameters.max_time_in_seconds = job.time_left()
    parameters.log_search_progress = True
    parameters.catch_sigint_signal = False
    solver = sat.SolveWrapper()
    solver.set_parameters(parameters)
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
    model.setParam("randomization/randomseedshift", job.seed)
    model.setParam("limits/time", job.time_left())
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
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_abs_gap", 0.0)
    model.setOptionValue("threads", job.threads)
    model.setOptionValue("random_seed", job.seed)
    model.setOptionValue("time_limit", job.time_left())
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
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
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
    model, start, solution, seconds, threads, seed = arguments
    try:
        solve(Job(model, start, solution, float(seconds or 1e9), int(threads), int(seed)))
    except Exception as error:
        print(f"\n{str(error) or type(error).__name__}")
        return FAILED
    return 0


if __name__ == "__main__":
    code = main(*sys.argv[1:])
    sys.stdout.flush()
    # Tearing the interpreter down takes time, and races with the thread that repeats a stop.
    os._exit(code)
