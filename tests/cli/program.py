"""Stands in for a solver's program, which no package has, by means of the solver's library.

    program.py NAME ARGUMENT...

SCIP and HiGHS read their arguments themselves. Those of Gurobi and CPLEX are read here, as their
manuals describe.
"""

import ctypes
import functools
import glob
import os
import shlex
import sys


def scip(words):
    import pyscipopt

    library = ctypes.CDLL(glob.glob(pyscipopt.__path__[0] + ".libs/libscip*")[0])
    arguments = (ctypes.c_char_p * (len(words) + 1))(b"scip", *map(os.fsencode, words))
    ctypes.CDLL(None).setlinebuf(ctypes.c_void_p.in_dll(library, "stdout"))
    sys.exit(library.SCIPrunShell(len(arguments), arguments, b"scip.set") != 1)


def highs(words):
    import highsbox

    libraries = {"LD_LIBRARY_PATH": highsbox.highs_lib_dir()}
    os.execve(highsbox.highs_bin_path(), ["highs", *words], libraries)


def gurobi_cl(words):
    import gurobipy

    model, results = gurobipy.read(words[-1]), []
    for name, value in (word.split("=", 1) for word in words[:-1]):
        if name == "InputFile":
            model.read(value)
        elif name == "ResultFile":
            results.append(value)
        else:
            model.setParam(name, model.getParamInfo(name)[1](value))
    if os.environ.get("OLD_JSON"):
        # With a tag on a row alone, Gurobi writes its JSON as it did before 9.5.
        model.getConstrs()[0].CTag = "tag"
    model.optimize()
    for result in results:
        model.write(result)


def cplex(words):
    import cplex

    assert words[0] == "-c"
    model, commands = None, iter(words[1:])
    for verb, *rest in map(shlex.split, commands):
        if verb == "read" and model is None:
            model = cplex.Cplex(rest[0])
        elif verb == "read":
            model.MIP_starts.read(rest[0])
        elif verb == "set" and rest[0] != "logfile":
            parameter = functools.reduce(getattr, rest[:-1], model.parameters)
            parameter.set(type(parameter.get())(rest[-1]))
        elif verb == "optimize":
            model.solve()
        elif verb == "write" and (not os.path.exists(rest[0]) or next(commands, "n") == "y"):
            model.solution.write(rest[0])


globals()[sys.argv[1]](sys.argv[2:])
