"""Serves one SAT solver over a pipe. Run as a script, so that it starts without the package."""

import sys
from contextlib import suppress
from multiprocessing.connection import Connection

from pysat.solvers import Solver


def serve(name: str, descriptor: int) -> None:
    pipe, solver = Connection(descriptor), Solver(name=name)
    while True:
        request, literals, *conflicts = pipe.recv()
        if request == "add":
            solver.append_formula(literals)
            pipe.send(None)
        else:
            solver.conf_budget(*conflicts)
            answer = solver.solve_limited(literals)
            found = None if answer is None else solver.get_model() if answer else solver.get_core()
            pipe.send((answer, found or []))


if __name__ == "__main__":
    with suppress(EOFError, OSError):  # the parent has gone
        serve(sys.argv[1], int(sys.argv[2]))
