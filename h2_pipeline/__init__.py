"""Plan how hydrogen reaches its users.

    import h2_pipeline as h2
    plan = h2.solve(h2.load_scenario("S1"))
    plan.lcoh_usd_per_kg, plan.pipelines

The names in `__all__` are the public Python interface. The modules below this one are internal.
"""

from typing import TYPE_CHECKING, Any

from h2_pipeline.errors import InputError

if TYPE_CHECKING:
    from h2_pipeline.api import HedgedPlan, Plan, load_scenario, solve

__all__ = ["HedgedPlan", "InputError", "Plan", "load_scenario", "solve"]


def __getattr__(name: str) -> Any:
    """Load pandas and the solvers on first use, so that `h2-pipeline --help` starts at once."""
    if name in __all__:
        from h2_pipeline import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
