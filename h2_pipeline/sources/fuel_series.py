"""What a column of fuel prices is: its series, its unit and its frequency."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from h2_pipeline.sources.kinds import FRED_PRICE_ID, PRICE_UNIT
from h2_pipeline.sources.tables.cells import key_of

GULF_COAST_DIESEL = "EMD_EPD2D_PTE_R30_DPG"
LITRES_PER_US_GALLON = 3.785411784
FREQUENCIES = ("daily", "weekly", "monthly", "quarterly", "annual")  # finest first

EIA_KEY = re.compile(r"(?<![A-Z0-9])E[A-Z]{2}(?:_[A-Z0-9]+){3}_DPG(?![A-Z0-9_])", re.IGNORECASE)
_DIESEL_AREAS = {  # the EIA's code -> FRED's code, the EIA's name
    "NUS": ("", "u_s"),
    "R10": ("EC", "east_coast"),
    "R20": ("MW", "midwest"),
    "R30": ("GC", "gulf_coast"),
    "R40": ("RM", "rocky_mountain"),
    "R50": ("WC", "west_coast"),
}
_PERIOD_WORDS = {"day": "daily", "week": "weekly", "month": "monthly", "year": "annual"}


def series_key(name: str) -> str:
    """One name for each series: the EIA's key where FRED's id or the EIA's title stands for it."""
    if key := EIA_KEY.search(name):
        return key[0].upper()
    for area, (fred_area, title) in _DIESEL_AREAS.items():
        fred_id = f"gasdes{fred_area.lower()}[wm]"
        eia_title = rf"(weekly_)?{title}(_padd_\d)?_no_2_diesel_retail_prices(_(dollars|usd).*)?"
        if re.fullmatch(f"{fred_id}|{eia_title}", key_of(name)):
            return f"EMD_EPD2D_PTE_{area}_DPG"
    return name.upper() if FRED_PRICE_ID.fullmatch(name.upper()) else name


def usd_per_litre_of(unit: str) -> float | None:
    """What one of this unit is in US dollars a litre, from a heading, a unit's name or a publisher's id."""
    key = key_of(unit)
    if re.search(r"(^|_)(imperial|imp|canadian|australian|cad|aud|nzd|euro?)(_|$)", key):
        return None
    if stated := PRICE_UNIT.search(key):
        usd = 0.01 if stated[1].startswith("cent") else 1
        return usd / LITRES_PER_US_GALLON if stated[2].startswith("gal") else usd
    return 1 / LITRES_PER_US_GALLON if FRED_PRICE_ID.fullmatch(unit.upper()) or EIA_KEY.search(unit) else None


def frequency_of(days: Iterable[date], spelled: set[str], heading: str) -> str:
    """From how the dates are written, then how they are spaced, then the heading above them."""
    if spelled in ({"monthly"}, {"annual"}):
        return next(iter(spelled))
    dates = sorted(set(days))
    stated = _PERIOD_WORDS.get(heading.partition("_")[0])
    if len(dates) < 2:
        return stated or "weekly"
    is_month_end = all((day + timedelta(days=1)).day == 1 for day in dates)
    if stated != "weekly" and ({day.day for day in dates} in ({1}, {15}) or is_month_end):
        months = min((b.year - a.year) * 12 + b.month - a.month for a, b in pairwise(dates))
        return "monthly" if stated == "monthly" else {3: "quarterly", 12: "annual"}.get(months, "monthly")
    return "daily" if median((b - a).days for a, b in pairwise(dates)) < 5 else "weekly"
