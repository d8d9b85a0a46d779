"""The Census Bureau gives each year's county estimates, a vintage, an address of its own."""

import re
from datetime import date

_VINTAGE = re.compile(r"(?P<start>/(?P<census>\d{3}0)-)(?P<year>\d{4})(?P<middle>/[^?#]*co-est)(?P=year)")


def vintage_addresses(url: str, today: date) -> dict[int, str]:
    """The vintage of `url` and those that may have followed it, newest first. None if it names no vintage.

    They end with the decade: the next one's file would lack the years of this one.
    """
    if not (found := _VINTAGE.search(url)):
        return {}
    named = int(found["year"])
    newest = max(named, min(max(today.year, named + 1), int(found["census"]) + 10))
    return {
        year: _VINTAGE.sub(rf"\g<start>{year}\g<middle>{year}", url) for year in range(newest, named - 1, -1)
    }
