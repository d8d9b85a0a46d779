"""Everything that determines a plan."""

from dataclasses import dataclass
from typing import NamedTuple

from h2_pipeline.network import Network
from h2_pipeline.scenario import Settings

# Part of every fingerprint. Raise it with any change that makes a recorded plan wrong, so that it is redone.
MODEL_VERSION = 1


class Start(NamedTuple):
    origin: str
    destination: str
    size: str
    start_year: int


class FacilityStart(NamedTuple):
    kind: str  # `plant` or `terminal`
    name: str  # of the plant, or of the terminal's truck type
    site: str
    size: str
    count: int  # type: ignore[assignment]  # hides `tuple.count`
    start_year: int


class Future(NamedTuple):
    name: str
    probability: float
    problem: "Problem"


@dataclass(frozen=True)
class Problem:
    settings: Settings  # with numbers in place of `from_data`
    network: Network
    # A stress test: exactly these pipelines are started and no others, whatever the build limits and
    # the required and forbidden lines say.
    fixed_starts: tuple[Start, ...] | None = None
    # Wherever `fixed_starts` is given, exactly these plants and terminals are started too.
    fixed_facilities: tuple[FacilityStart, ...] = ()
    # With it, that holds only before this year. Later starts are the plan's own, under the scenario's rules.
    fixed_until: int | None = None
    # Not to be made. A rule could say the same, but would switch off most accelerators.
    barred_starts: tuple[Start, ...] = ()
    futures: tuple[Future, ...] = ()  # wherever `settings.hedge` is given

    @property
    def first_free_year(self) -> int:
        """The first year whose starts are not held; past the last year if all are."""
        first, end = self.settings.first_year, self.settings.last_year + 1
        if self.fixed_starts is None:
            return first
        return end if self.fixed_until is None else min(max(self.fixed_until, first), end)
