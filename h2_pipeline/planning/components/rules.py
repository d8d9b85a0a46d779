"""A user's own constraints."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components.component import Component
from h2_pipeline.planning.plan import NoPlanError
from h2_pipeline.planning.program import compile_program
from h2_pipeline.planning.totals import RULE_KEY

if TYPE_CHECKING:
    from h2_pipeline.planning.model import Model

Rule = Callable[["Model"], Iterable[cp.Constraint] | cp.Constraint]
# No bound assumes that less of these is better.
_NEVER_CUT_BACK = "shortage_kg", "sold_kg", "pipelines_so_far"
_NOT_PLAIN = "complex", "symmetric", "diag", "PSD", "NSD"
_MAY_RISE = "compressed_kg"  # when a flow is cut back


class Rules(Component):
    def declare(self) -> None:
        if not callable(self.model.rule):
            raise NoPlanError(RULE_KEY, "give a function of the model: lambda model: [model.total(...) <= 1]")
        given = self.model.rule(self.model)
        self.rules = list(given) if isinstance(given, Iterable) else [given]
        for number, rule in enumerate(self.rules, 1):
            if not isinstance(rule, cp.constraints.Inequality | cp.constraints.Equality):
                cause = f"rule {number} is {rule!r:.60}, not a cvxpy constraint made with <=, >= or =="
                raise NoPlanError(RULE_KEY, cause)
            values = [one.value for one in (*rule.constants(), *rule.parameters())]
            if not all(value is not None and np.isfinite(abs(value).sum()) for value in values):
                raise NoPlanError(RULE_KEY, f"rule {number} holds a value that is not a finite number")
            if any(one.attributes[kind] for one in rule.variables() for kind in _NOT_PLAIN):
                raise NoPlanError(RULE_KEY, f"rule {number} has a variable that is {' or '.join(_NOT_PLAIN)}")
            if not (rule.is_dcp() and rule.expr.is_pwl()):
                raise NoPlanError(RULE_KEY, f"rule {number} is not linear, nor convex and piecewise linear")

    def constraints(self) -> dict[str, cp.Constraint]:
        return {f"rule {number}": rule for number, rule in enumerate(self.rules, 1)}

    def most_credit_usd(self) -> float:
        return 0.0

    def rewards_waste(self) -> bool:
        """Whether making, shipping or buying more can help to keep a rule."""
        decisions = [one for name, one in self.model.decisions.items() if name not in _NEVER_CUT_BACK]
        program = compile_program(cp.sum([one.variable[-1] for one in decisions]), self.rules)
        for decision in decisions:
            weights = program.matrix[:, program.columns(decision.variable)]
            noise = 1e-12 * abs(weights.data).max(initial=0)
            weights = (weights @ decision.one_more()).tocoo()
            either_way = program.equal[weights.row] | (decision.variable.name() == _MAY_RISE)
            if ((weights.data < -noise) | (either_way & (weights.data > noise))).any():
                return True
        return False


class MonotoneRules(Rules):
    """Rules that have been found not to reward waste."""

    monotone = True
