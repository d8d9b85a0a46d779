"""The keys of a hedged plan."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.values import Name, Share, Year


def _above_zero(share: float) -> float:
    if share == 0:
        raise ValueError("must be above zero")
    return share


class FutureKeys(Section):
    probability: Annotated[Share, AfterValidator(_above_zero)]
    """How likely it is. The probabilities sum to 1."""
    overrides: dict[Name, Any] = Field(default_factory=dict)
    """Dotted keys, as in a sweep: amounts, prices and technology, but not the years, sites or network."""


class Hedge(Section):
    known_in: Year
    """The year in which the future is learnt. What starts before it is the same in every future."""
    risk_weight: Share = 0.0
    """The weight of the worst futures' regret; the rest is on the expected regret."""
    risk_tail: Annotated[Share, AfterValidator(_above_zero)] = 0.1
    """The share of the probability that counts as the worst."""
    sweep: Name | None = None
    """In place of `futures`: a file in `data_raw/sweeps/`, whose points are equally likely futures."""
