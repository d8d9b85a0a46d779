"""Numbers as a reader wants them: rounded, with their units, and never rounded into a false claim."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

MINUS = "\N{MINUS SIGN}"
NO_VALUE = "\N{EN DASH}"


@dataclass(frozen=True)
class Unit:
    name: str
    size: float  # in kg or in $


_MASSES = (Unit("kg", 1), Unit("t", 1e3), Unit("kt", 1e6), Unit("Mt", 1e9))
_SUMS = (Unit("$", 1), Unit("$ thousand", 1e3), Unit("$ million", 1e6), Unit("$ billion", 1e9))


def mass_unit(kg: float) -> Unit:
    return _unit_for(kg, _MASSES)


def money_unit(usd: float) -> Unit:
    return _unit_for(usd, _SUMS)


def figure(value: float) -> str:
    """Three significant digits, or the whole number if it has more."""
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else NO_VALUE
    places = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))))
    return f"{value:,.{places}f}".replace("-", MINUS)


def mass(kg: float) -> str:
    unit = mass_unit(kg)
    return f"{figure(kg / unit.size)} {unit.name}"


def money(usd: float) -> str:
    unit = money_unit(usd)
    digits = f"{abs(usd):,.0f}" if abs(usd) < 999_500 else figure(abs(usd) / unit.size) + unit.name[1:]
    return _dollars(digits, negative=usd < 0)


def price(usd_per_kg: float) -> str:
    if not math.isfinite(usd_per_kg):
        return NO_VALUE
    return _dollars(f"{abs(usd_per_kg):,.3f}", negative=usd_per_kg < 0)


def change(usd_per_kg: float) -> str:
    return ("+" if round(usd_per_kg, 3) > 0 else "") + price(usd_per_kg)


def price_floor(usd_per_kg: float) -> str:
    """A lower bound, rounded down so that it stays true."""
    return price(math.floor(usd_per_kg * 1000 + 1e-9) / 1000) if math.isfinite(usd_per_kg) else NO_VALUE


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
    """A proven gap, rounded up so that it stays true."""
    return f"{math.ceil(share * 1e4 - 1e-6) / 1e4 + 0.0:,.2%}" if math.isfinite(share) else NO_VALUE


def count(number: float, thing: str = "") -> str:
    return f"{number:,.0f} {thing}{'' if number == 1 else 's'}" if thing else f"{number:,.0f}"


def span(first_year: int, last_year: int) -> str:
    return f"{first_year}\N{EN DASH}{last_year}" if last_year > first_year else f"{first_year}"


def listing(names: Sequence[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C and 9 more`."""
    shown = [*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _unit_for(value: float, units: Sequence[Unit]) -> Unit:
    return next((unit for unit in reversed(units) if abs(value) >= unit.size * 0.9995), units[0])


def _dollars(digits: str, *, negative: bool) -> str:
    return f"{MINUS if negative and digits.strip('0.,') else ''}${digits}"
