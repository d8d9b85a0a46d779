"""Numbers as a reader wants them: rounded, and never rounded into a false claim."""

import math
from collections.abc import Sequence

from h2_pipeline.gaps import rounded_up

MINUS = "\N{MINUS SIGN}"
NO_VALUE = "\N{EN DASH}"


def figure(value: float) -> str:
    """Three significant digits, or the whole number if it has more."""
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else NO_VALUE
    places = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))
    return f"{value:,.{places}f}".replace("-", MINUS)


def percent(share: float) -> str:
    """Only none is 0%, and only all is 100%."""
    if not math.isfinite(share):
        return NO_VALUE
    if 1e-9 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1 - 1e-9:
        return ">99.9%"
    return f"{round(share, 3) + 0.0:,.1%}".replace(".0%", "%").replace("-", MINUS)


def gap(share: float) -> str:
    return f"{rounded_up(share):,.2%}" if math.isfinite(share) else NO_VALUE


def count(number: float, thing: str = "") -> str:
    return f"{number:,.0f} {thing}{'' if number == 1 else 's'}" if thing else f"{number:,.0f}"


def span(first_year: int, last_year: int) -> str:
    return f"{first_year}\N{EN DASH}{last_year}" if last_year > first_year else f"{first_year}"


def years(given: Sequence[int]) -> str:
    """As runs, between commas."""
    each = sorted(set(given))
    firsts, lasts = ([year for year in each if year + step not in each] for step in (-1, 1))
    return ", ".join(map(span, firsts, lasts))


def listing(names: Sequence[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C and 9 more`."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
