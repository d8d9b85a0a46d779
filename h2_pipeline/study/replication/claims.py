"""The paper's claims, and the rule that says whether a figure reproduces one.

The paper is Huang, Wang and Shi, "Designing a Multi-Period Model for Economic and Low-Carbon Hydrogen
Transportation in Texas" (arXiv 2505.13918).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from h2_pipeline.study.replication import measures
from h2_pipeline.study.replication.measures import Measured

TOLERANCE_POINTS = 5.0
_DECIMALS = 6  # so that 1 - 2/5 is not "above 60%" by a rounding error


@dataclass(frozen=True)
class Claim:
    name: str
    text: str
    paper_value: float
    scenarios: tuple[str, ...]  # the paper's names for them, in the order that `measure` takes
    measure: Callable[..., Measured]
    unit: str = "%"
    is_floor: bool = False  # the paper says "over" its value, not "about"
    fitted_to: bool = False

    def holds_between(self, low: float, high: float) -> tuple[bool, bool]:
        """Whether it holds for some value from `low` to `high`, and whether for all."""
        if self.is_floor:
            return self.holds(high), self.holds(low)
        nearest = min(max(self.paper_value, low), high)
        return self.holds(nearest), self.holds(low) and self.holds(high)

    def holds(self, value: float) -> bool:
        miss = round(value - self.paper_value, _DECIMALS)
        return miss > 0 if self.is_floor else abs(miss) <= TOLERANCE_POINTS

    @property
    def rule(self) -> str:
        if self.is_floor:
            return f"above {self.shown(self.paper_value)}"
        return f"within {TOLERANCE_POINTS:g} points of {self.shown(self.paper_value)}"

    def shown(self, value: float) -> str:
        if math.isinf(value):
            return "no limit"
        return f"{value:z,.1f}%" if self.unit == "%" else f"{value:,.2f}x"


def _share(name: str, scenario: str, first_year: int, last_year: int, percent: float) -> Claim:
    text = f"Pipeline share of {scenario} in {first_year}-{last_year}"
    measure = partial(measures.pipeline_share, first_year=first_year, last_year=last_year)
    return Claim(name, text, percent, (scenario,), measure, fitted_to=True)


CLAIMS = (
    _share("S3_share_early", "S3", 2025, 2030, 64.3),
    _share("S3_share_late", "S3", 2046, 2050, 94.8),
    _share("S2_share_early", "S2", 2025, 2030, 8.4),
    _share("S2_share_late", "S2", 2046, 2050, 59.0),
    Claim("S3_lcoh_below_S2", "LCOH of S3 below that of S2", 23.0, ("S3", "S2"), measures.lcoh_saving),
    Claim(
        "S1_share_2050",
        "Near-total pipeline share of S1 in 2050",
        100.0,
        ("S1",),
        partial(measures.pipeline_share, first_year=2050, last_year=2050),
    ),
    Claim(
        "S3_coverage_above_S1",
        "Final coverage of S3 above that of S1",
        27.0,
        ("S3", "S1"),
        measures.coverage_gain,
    ),
    Claim(
        "S4_coverage_below_S1",
        "Final coverage lost to a two-year lead time",
        60.0,
        ("S4", "S1"),
        measures.coverage_cut,
        is_floor=True,
    ),
    Claim(
        "S5_truck_peak_over_S1",
        "Peak truck purchases of S5 against S1",
        2.0,
        ("S5", "S1"),
        measures.truck_peak_ratio,
        unit="times",
        is_floor=True,
    ),
)
