"""Solves models as a user would, at each solver's defaults, with one import for them all.

    round_trip.py SOLVER [MODEL START SOLUTION]...

The solver's log goes to SOLUTION.log. The end of SOLUTION's name picks among a solver's formats.
"""

import ctypes
import os
import subprocess
import sys
from pathlib import Path


def gurobi(model, start, solution):
    import gurobipy

    problem = gurobipy.read(model)
    problem.read(start)
    problem.optimize()
    problem.write(solution)


def cplex(model, start, solution):
    import cplex

    problem = cplex.Cplex(model)
    problem.MIP_starts.read(start)
    problem.solve()
    problem.solution.write(solution)


def scip(model, start, solution):
    import pyscipopt

    problem = pyscipopt.Model()
    problem.readProblem(model)
    problem.readProblem(start)
    problem.optimize()
    problem.writeBestSol(solution)


def highs(model, start, solution):
    import highspy

    problem = highspy.Highs()
    problem.readModel(model)
    problem.readSolution(start, 0)
    problem.run()
    problem.writeSolution(solution, {".sol": 0, ".pretty": 1, ".sparse": 4}[Path(solution).suffix])


def cbc(model, start, solution):
    command = ["cbc", model, "-mipstart", start, "-solve", "-solution", solution]
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL)


def cpsat(model, start, solution):
    if model.endswith(".pb.txt"):
        from ortools.sat.python import cp_model

        problem, solver = cp_model.CpModel(), cp_model.CpSolver()
        assert problem.proto.parse_text_format(Path(model).read_text())
        solver.parameters.log_search_progress = True
        # By default it rounds costs that have no unit too coarsely for a proof.
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.mip_wanted_precision = 1e-12
        solver.solve(problem)
        Path(solution).write_text(str(solver.response_proto))
        return
    from ortools.linear_solver.python import model_builder

    problem, solver = model_builder.Model(), model_builder.Solver("sat")
    assert problem.import_from_mps_file(model)
    values = dict(line.split() for line in Path(start).read_text().splitlines())
    columns = [problem.var_from_index(index) for index in range(problem.num_variables)]
    for column in columns:
        problem.add_hint(column, float(values[column.name]))
    solver.enable_output(True)
    solver.solve(problem)
    Path(solution).write_text("".join(f"{c.name} {solver.value(c)}\n" for c in columns))


def main(solver, *jobs):
    for model, start, solution in zip(jobs[::3], jobs[1::3], jobs[2::3]):
        with open(f"{solution}.log", "w") as log:
            os.dup2(log.fileno(), sys.stdout.fileno())
        globals()[solver](model, start, solution)
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)


main(*sys.argv[1:])
