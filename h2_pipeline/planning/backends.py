"""cvxpy's SCIP and HiGHS interfaces, extended with a starting plan, the solver's own bound and Ctrl-C."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.highs_conif import HIGHS
from cvxpy.reductions.solvers.conic_solvers.scip_conif import SCIP

_LONGEST_S = 1e9
_PATIENCE_S = 2.0  # how long an interrupted solver is waited for


@dataclass(frozen=True)
class Request:
    deadline: float  # on the clock of `time.monotonic`
    gap: float
    absolute_gap: float
    cutoff: float  # only solutions below it are wanted
    constant: float  # of the objective; cvxpy would leave it out of the bound and the gap
    start: np.ndarray | None
    options: Mapping[str, Any]

    @property
    def seconds_left(self) -> float:
        return min(max(self.deadline - time.monotonic(), 0.0), _LONGEST_S)


@dataclass(frozen=True)
class Outcome:
    values: np.ndarray | None  # the best solution, if one was found
    bound: float  # proven: no solution has a lower objective. Infinite if there is no solution at all
    finished: bool  # the gap was met or there is no solution; False at a time or other limit


class _Scip(SCIP):
    def name(self) -> str:
        return "H2_SCIP"

    def solve_via_data(
        self, data: dict, warm_start: bool, verbose: bool, solver_opts: dict, solver_cache: Any = None
    ) -> Any:
        request: Request = solver_opts["request"]
        model, variables = self._load(data, request)
        if model is None:
            return Outcome(None, -np.inf, finished=False)
        model.addObjoffset(request.constant)
        if np.isfinite(request.cutoff):
            model.setObjlimit(request.cutoff)
        if request.start is not None:
            start = model.createSol()
            for column in np.flatnonzero(request.start):
                model.setSolVal(start, variables[column], request.start[column])
            model.addSol(start)
        limits = {"limits/gap": request.gap, "limits/absgap": request.absolute_gap}
        model.setParams({"misc/catchctrlc": False, "limits/time": request.seconds_left} | limits)
        model.setParams(dict(request.options))
        try:
            _interruptibly(model.optimizeNogil, model.interruptSolve)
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

    @staticmethod
    def _load(data: dict, request: Request) -> tuple[Any, list]:
        """Row by row from the sparse matrix, which is several times faster than cvxpy's own loading."""
        from pyscipopt.scip import Expr, ExprCons, Model, Term

        model = Model()
        model.hideOutput()
        whole, equalities = data[keys.INT_IDX], data[keys.DIMS].zero
        columns = zip(
            *(data[key].tolist() for key in (keys.LOWER_BOUNDS, keys.UPPER_BOUNDS, keys.C)), strict=True
        )
        variables = []
        for n, (lower, upper, cost) in enumerate(columns):
            kind = "C" if n not in whole else "B" if (lower, upper) == (0, 1) else "I"
            variables.append(model.addVar("x", kind, lower, upper, cost))
            if n % 10_000 == 0 and not request.seconds_left:
                return None, []
        matrix, terms = data[keys.A].tocsr(), [Term(variable) for variable in variables]
        entries, weights = [terms[n] for n in matrix.indices.tolist()], matrix.data.tolist()
        ends = matrix.indptr.tolist()
        for n, limit in enumerate(data[keys.B].tolist()):
            row = slice(ends[n], ends[n + 1])
            total = Expr(dict(zip(entries[row], weights[row], strict=True)))
            model.addCons(ExprCons(total, limit if n < equalities else None, limit), "row")
        return model, variables


class _Highs(HIGHS):
    def name(self) -> str:
        return "H2_HIGHS"

    def solve_via_data(
        self, data: dict, warm_start: bool, verbose: bool, solver_opts: dict, solver_cache: Any = None
    ) -> Any:
        import highspy

        request: Request = solver_opts["request"]
        highs = self._load(data, request)
        limits = {"mip_rel_gap": request.gap, "mip_abs_gap": request.absolute_gap}
        limits |= {"objective_bound": request.cutoff} if data[keys.INT_IDX] else {}
        for name, value in {"time_limit": request.seconds_left, **limits, **request.options}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
        if request.start is not None and data[keys.INT_IDX]:
            highs.setSolution(len(request.start), np.arange(len(request.start)), request.start)
        highs.HandleUserInterrupt = True
        _interruptibly(highs.run, highs.cancelSolve)
        status, info = highs.getModelStatus().name, highs.getInfo()
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # every column is bounded
            return Outcome(None, np.inf, finished=True)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if solved else None
        bound = info.objective_function_value if status == "kOptimal" else -np.inf
        if data[keys.INT_IDX] and status in ("kOptimal", "kTimeLimit", "kSolutionLimit"):
            bound = info.mip_dual_bound
        return Outcome(values, bound, finished=status == "kOptimal")

    @staticmethod
    def _load(data: dict, request: Request) -> Any:
        import highspy

        highs, matrix, limit = highspy.Highs(), data[keys.A].tocsr(), data[keys.B]
        highs.silent()
        count, whole = len(data[keys.C]), np.array(data[keys.INT_IDX], dtype=np.int32)
        highs.addVars(count, data[keys.LOWER_BOUNDS], data[keys.UPPER_BOUNDS])
        highs.changeColsCost(count, np.arange(count), data[keys.C])
        highs.changeObjectiveOffset(request.constant)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        least = np.where(np.arange(len(limit)) < data[keys.DIMS].zero, limit, -np.inf)
        highs.addRows(len(limit), least, limit, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        return highs


BACKENDS: dict[str, Callable[[], Any]] = {"scip": _Scip, "highs": _Highs}


@cache
def scip_without_heuristics() -> dict[str, int]:
    from pyscipopt import Model

    return {name: -1 for name in Model().getParams() if fnmatch(name, "heuristics/*/freq")}


def _interruptibly(run: Callable[[], object], stop: Callable[[], object]) -> None:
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
            pass
    except BaseException:
        give_up = time.monotonic() + _PATIENCE_S
        while not ended.wait(0.01) and time.monotonic() < give_up:
            stop()  # again and again: a solver forgets what it is told before it has begun
        raise
    if failures:
        raise failures[0]
