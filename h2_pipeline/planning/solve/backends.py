"""SCIP and HiGHS through their own interfaces: cvxpy's take no starting plan, and hide the bound."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from typing import Any

import highspy
import numpy as np
from pyscipopt import SCIP_EVENTTYPE
from pyscipopt.scip import Expr, ExprCons, Model, Term
from scipy import sparse

from h2_pipeline.planning.program import Program

_LONGEST_S = 1e9
_PATIENCE_S = 2.0  # how long an interrupted solver is waited for


@dataclass(frozen=True)
class Request:
    deadline: float  # on the clock of `time.monotonic`
    gap: float
    absolute_gap: float
    cutoff: Callable[[], float]  # only solutions below it are wanted; it may fall meanwhile
    start: np.ndarray | None
    options: Mapping[str, Any]
    cancelled: Callable[[], bool]

    @property
    def seconds_left(self) -> float:
        return min(max(self.deadline - time.monotonic(), 0.0), _LONGEST_S)


@dataclass(frozen=True)
class Outcome:
    values: np.ndarray | None  # the best solution, if one was found
    bound: float  # proven: no solution has a lower objective. Infinite if there is no solution at all
    finished: bool  # the gap was met or there is no solution; False at a time or other limit


def solve_in_scip(program: Program, request: Request) -> Outcome:
    model, variables = Model(), []
    model.hideOutput()
    columns = program.lower, program.upper, program.cost, program.integer
    for n, (lower, upper, cost, integer) in enumerate(zip(*(part.tolist() for part in columns), strict=True)):
        kind = "C" if not integer else "B" if (lower, upper) == (0, 1) else "I"
        variables.append(model.addVar("x", kind, lower, upper, cost))
        if n % 10_000 == 0 and not request.seconds_left:
            return Outcome(None, -np.inf, finished=False)
    matrix, terms = program.matrix, [Term(variable) for variable in variables]
    entries, weights, ends = (
        [terms[n] for n in matrix.indices.tolist()],
        matrix.data.tolist(),
        matrix.indptr.tolist(),
    )
    for n, (limit, equal) in enumerate(zip(program.limit.tolist(), program.equal.tolist(), strict=True)):
        row = slice(ends[n], ends[n + 1])
        total = Expr(dict(zip(entries[row], weights[row], strict=True)))
        model.addCons(ExprCons(total, limit if equal else None, limit), "row")
    model.addObjoffset(program.constant)

    def tighten(*_: object) -> None:
        if (cutoff := request.cutoff()) < model.getObjlimit():
            model.setObjlimit(cutoff)

    tighten()
    if request.cutoff() < np.inf:
        model.attachEventHandlerCallback(tighten, [SCIP_EVENTTYPE.NODESOLVED])
    if request.start is not None:
        start = model.createSol()
        for column in np.flatnonzero(request.start):
            model.setSolVal(start, variables[column], request.start[column])
        model.addSol(start)
    limits = {
        "limits/time": request.seconds_left,
        "limits/gap": request.gap,
        "limits/absgap": request.absolute_gap,
    }
    model.setParams({"misc/catchctrlc": False, **limits, **request.options})
    try:
        _interruptibly(model.optimizeNogil, model.interruptSolve, request.cancelled)
    except Exception as failure:  # PySCIPOpt has no class for it
        if "error in LP solver" not in str(failure):
            raise
        return Outcome(None, -np.inf, finished=False)  # numerical trouble proves nothing
    status, bound, values = model.getStatus(), model.getDualbound(), None
    if model.getNSols():
        best = model.getBestSol()
        values = np.array([model.getSolVal(best, variable) for variable in variables])
    bound = np.copysign(np.inf, bound) if model.isInfinity(abs(bound)) else bound
    model.freeProb()  # else its memory waits for Python's cycle collector
    return Outcome(values, bound, finished=status in ("optimal", "gaplimit", "infeasible"))


def solve_in_highs(program: Program, request: Request) -> Outcome:
    highs, is_mixed = load_into_highs(program), program.integer.any()
    limits = {
        "time_limit": request.seconds_left,
        "mip_rel_gap": request.gap,
        "mip_abs_gap": request.absolute_gap,
    }
    limits |= {"objective_bound": request.cutoff()} if is_mixed else {}
    limits["threads"] = 1  # workers would compete; and no pool is left to hang at exit on Windows
    for name, value in {**limits, **request.options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    if request.start is not None and is_mixed:
        highs.setSolution(len(request.start), np.arange(len(request.start)), request.start)
    highs.HandleUserInterrupt = True
    _interruptibly(highs.run, highs.cancelSolve, request.cancelled)
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # no cost falls without end
        return Outcome(None, np.inf, finished=True)
    solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if solved else None
    bound = info.objective_function_value if status == "kOptimal" else -np.inf
    if is_mixed and status in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
        bound = info.mip_dual_bound
    return Outcome(values, bound, finished=status == "kOptimal")


def load_into_highs(program: Program) -> highspy.Highs:
    highs, count, integer = highspy.Highs(), len(program.cost), np.flatnonzero(program.integer)
    highs.silent()
    highs.addVars(count, program.lower, program.upper)
    highs.changeColsCost(count, np.arange(count), program.cost)
    highs.changeObjectiveOffset(program.constant)
    highs.changeColsIntegrality(len(integer), integer, np.ones(len(integer), dtype=np.uint8))
    add_highs_rows(highs, program.matrix, program.limit, program.equal)
    return highs


def add_highs_rows(
    highs: highspy.Highs, matrix: sparse.csr_array, limit: np.ndarray, equal: Any = False
) -> None:
    least = np.where(equal, limit, -np.inf)
    highs.addRows(len(limit), least, limit, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)


@cache
def scip_without_heuristics() -> dict[str, int]:
    return {name: -1 for name in Model().getParams() if fnmatch(name, "heuristics/*/freq")}


def _interruptibly(
    run: Callable[[], object], stop: Callable[[], object], cancelled: Callable[[], bool]
) -> None:
    """Run the solver in a thread, so that Python handles Ctrl-C at once and other threads keep going."""
    failures: list[Exception] = []
    ended = threading.Event()

    def work() -> None:
        try:
            run()
        except Exception as failure:
            failures.append(failure)
        finally:
            ended.set()

    try:
        threading.Thread(target=work, daemon=True).start()
        while not ended.wait(0.1):
            if cancelled():
                stop()
    except BaseException:
        give_up = time.monotonic() + _PATIENCE_S
        while not ended.wait(0.01) and time.monotonic() < give_up:
            stop()  # again and again: a solver forgets what it is told before it has begun
        raise
    if failures:
        raise failures[0]
