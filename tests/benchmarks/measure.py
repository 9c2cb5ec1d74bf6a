"""Times one piece of work in a process of its own: `python -m tests.benchmarks.measure 'ours.net(71, 0.999)' FILE`."""

import ast
import importlib
import json
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np


def _clock_factorisations(spent):
    from solver_core.linalg import cholmod, factorise, superlu

    def timed(function):
        def call(*arguments, **keys):
            start = time.process_time()
            try:
                return function(*arguments, **keys)
            finally:
                spent.append(time.process_time() - start)

        return call

    superlu.splu, factorise.lapack.dpbtrf = timed(superlu.splu), timed(factorise.lapack.dpbtrf)
    if os.environ.get("WITHOUT_CHOLMOD"):
        cholmod.library = lambda: None
    if cvxopt := cholmod.library():
        cvxopt.cholmod.symbolic, cvxopt.cholmod.numeric = timed(cvxopt.cholmod.symbolic), timed(cvxopt.cholmod.numeric)


def _peak_megabytes():
    """On Linux, `getrusage` would count the parent's peak too."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main(call, file):
    name, arguments = call.removesuffix(")").split("(")
    module, function = name.split(".")
    factorising = []
    if module == "ours" or (module == "fabric" and not function.startswith("kratos")):
        _clock_factorisations(factorising)
        importlib.import_module("solver_core.analyses.deform")  # No contender's imports are timed.
    work = getattr(importlib.import_module(f"tests.benchmarks.{module}"), function)(*ast.literal_eval(f"[{arguments}]"))
    factorising.clear()
    start = time.process_time()
    answer = work()
    seconds = time.process_time() - start
    peak = _peak_megabytes()
    figures = {"seconds": seconds, "megabytes": peak, "factorising": sum(factorising) / seconds}
    figures |= {"members": getattr(work, "members", 0), "answer": np.ravel(answer).tolist()}
    Path(file).write_text(json.dumps(figures))
    os._exit(0)  # Blender as a module can hang on its way out.


if __name__ == "__main__":
    main(*sys.argv[1:])
