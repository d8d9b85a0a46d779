"""What a sweep asks for, and the points that this makes."""

import itertools
import math
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from h2_pipeline.study.sweeps.keys import takes_whole_numbers

Design = Literal["grid", "one_at_a_time", "latin_hypercube"]


class Span(NamedTuple):
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float


class Point(NamedTuple):
    number: int
    varied: dict[str, Any]


class Sweep(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    scenario: str
    design: Design = "grid"
    description: str = ""
    keys: list[str]  # in the order given
    choices: dict[str, list[Any]]
    spans: dict[str, Span] = {}  # only a Latin hypercube has them
    samples: int = 0
    seed: int = 0
    file: str | None = None  # relative to the project where it lies inside

    @property
    def size(self) -> int:
        counts = [len(values) for values in self.choices.values()]
        if self.design == "latin_hypercube":
            return self.samples
        return math.prod(counts) if self.design == "grid" else 1 + sum(counts)

    def points(self) -> list[Point]:
        if self.design == "one_at_a_time":
            moves = [{key: value} for key in self.keys for value in self.choices[key]]
            return [Point(number, varied) for number, varied in enumerate([{}, *moves])]
        rows = itertools.product(*self.choices.values()) if self.design == "grid" else self._sampled()
        return [Point(n, dict(zip(self.keys, row, strict=True))) for n, row in enumerate(rows, 1)]

    def _sampled(self) -> list[list[Any]]:
        from scipy.stats import qmc  # takes most of a second

        shares = qmc.LatinHypercube(len(self.keys), rng=self.seed).random(self.samples)
        return [list(map(self._value_at, self.keys, row)) for row in shares.tolist()]

    def _value_at(self, key: str, share: float) -> Any:
        """Each choice, and each whole number of a span, gets an equal slice of 0 to 1."""
        if key in self.choices:
            return self.choices[key][_slice(share, len(self.choices[key]))]
        span = self.spans[key]
        if takes_whole_numbers(key):
            return int(span.low) + _slice(share, int(span.high - span.low) + 1)
        return _tidy(span.low + share * (span.high - span.low), span)


def evenly_spaced(key: str, span: Span, steps: int) -> list[float]:
    values = np.linspace(span.low, span.high, steps).tolist()
    if takes_whole_numbers(key):
        return list(dict.fromkeys(map(round, values)))
    return [_tidy(value, span) for value in values]


def _slice(share: float, count: int) -> int:
    return min(int(share * count), count - 1)


def _tidy(value: float, span: Span) -> float:
    """Rounded to a millionth of the span or finer, so that a point can be read and typed again."""
    digits = 6 - math.floor(math.log10(span.high - span.low))
    return value if value in span else min(max(round(value, digits), span.low), span.high)
