"""One claim and its plans -> our value and a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

from h2_pipeline.gaps import rounded_up
from h2_pipeline.study.replication.claims import Claim
from h2_pipeline.study.replication.measures import Spread
from h2_pipeline.study.replication.results import Result, UndefinedError


@dataclass(frozen=True)
class Answer:
    """The fields are columns of the table `replication`."""

    our_value: float | None
    verdict: str
    reason: str
    firm: bool | None = None
    firmness: str | None = None


def answer(claim: Claim, results: Sequence[Result]) -> Answer:
    unproven = " ".join(
        f"{result.name} stopped at its time limit with a gap of {rounded_up(result.plan.gap):.2%}."
        for result in results
        if result.plan.status != "optimal"
    )
    try:
        measured = claim.measure(*results)
    except UndefinedError as error:
        return Answer(None, "undefined", str(error), *_firmness(claim, None, unproven))
    verdict = "reproduced" if claim.holds(measured.value) else "not reproduced"
    return Answer(measured.value, verdict, measured.reason, *_firmness(claim, measured.spread, unproven))


def _firmness(claim: Claim, spread: Spread | None, unproven: str) -> tuple[bool | None, str | None]:
    if spread is None:
        return (False, unproven) if unproven else (None, None)
    for_some, for_all = claim.holds_between(spread.low, spread.high)
    sentence = f"{spread.given}: {claim.shown(spread.low)} to {claim.shown(spread.high)}. {unproven}"
    return for_some == for_all and not unproven, sentence.strip()
