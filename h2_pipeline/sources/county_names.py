"""Which county a name or a code means."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import pandas as pd

from h2_pipeline.errors import suggestion
from h2_pipeline.sources.states import STATES, State, find_state, states_of, us_counties
from h2_pipeline.sources.tables.cells import key_of, shown, text_of

_KIND = re.compile(
    r" (county|co\.?|parish|(city and )?borough|census area|municipality|planning region)$|^county of ",
    re.IGNORECASE,
)
_COUNTRY = re.compile(r", ?(united states( of america)?|u\.? ?s\.?( ?a\.?)?)$", re.IGNORECASE)
_FOOTNOTE_MARK = re.compile(r" ?[*†¹²³]+$")
_STATES_WITH_CITIES = ("24", "29", "51")  # their independent cities have the codes from 510 up


def split_name(text: str) -> tuple[str, State | None]:
    """`.Loving County, Texas, United States` -> `Loving County` and Texas. An unknown state stays on."""
    name = _COUNTRY.sub("", _FOOTNOTE_MARK.sub("", text).lstrip(". "))
    county, _, rest = name.rpartition(",")
    if county and (state := find_state(rest)):
        return county.strip(), state
    return name, None


def without_state(name: str, state: State | None) -> str:
    """`Harris TX` -> `Harris`, for a county known to be in that state."""
    return re.sub(f"(?i) ({state.code}|{state.name})$", "", name) if state and state.code != "DC" else name


def bare_name(name: str) -> str:
    """`Anderson County` -> `Anderson`."""
    return _KIND.sub("", name)


def table_names(codes: Sequence[str], names: Sequence[str]) -> list[str]:
    """Bare names, with the state's code only where two states share one: `Franklin, OH`."""
    bare = [
        re.sub("(?i) city$", "", name) + " city" if code[:2] in _STATES_WITH_CITIES and code[2:] >= "510"
        else name
        for code, name in zip(codes, names, strict=True)
    ]  # fmt: skip
    keys = [_name_key(name) for name in bare]
    uses = Counter(key for key, _ in {(key, code[:2]) for key, code in zip(keys, codes, strict=True)})
    return [
        f"{name}, {STATES[code[:2]].code}" if uses[key] > 1 else name
        for code, name, key in zip(codes, bare, keys, strict=True)
    ]


class CountyIndex:
    """Looks up `Harris`, `HARRIS COUNTY`, `Harris, TX`, `Harris County, Texas` and 48201."""

    def __init__(self, codes: Iterable[str], names: Iterable[str]) -> None:
        self.names = dict(zip(codes, names, strict=True))
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for fips, name in self.names.items():
            self._by_key[_name_key(split_name(name)[0])].append(fips)

    def matches(self, county: str | int, state: State | None = None) -> list[str]:
        """The codes of all that it could mean. `state` holds unless the name gives its own."""
        text = text_of(county).removesuffix(".0")
        if text.isdigit():
            return [fips for fips in [text.zfill(5)] if fips in self.names]
        name, own_state = split_name(text)
        if found := self._named(name, own_state or state):
            return found
        words = name.split(" ")
        endings = ((" ".join(words[:-n]), find_state(" ".join(words[-n:]))) for n in (1, 2))  # `Harris TX`
        return next((found for start, end in endings if end and (found := self._named(start, end))), [])

    def find(self, county: str | int, state: State | None = None) -> str | None:
        found = self.matches(county, state)
        return found[0] if len(found) == 1 else None

    def hint(self, county: str, state: State | None = None) -> str:
        """What to tell a user whose county was not found."""
        if found := self.matches(county, state):
            return f"; write {' or '.join(shown(self.names[fips]) for fips in found)}"
        if elsewhere := sorted(set(states_of(national_index().matches(county))) - set(states_of(self.names))):
            more = f" and in {len(elsewhere) - 3} more states" * (len(elsewhere) > 3)
            return (
                f"; there is one in {', '.join(state.name for state in elsewhere[:3])}{more}, and "
                f"`h2-pipeline init DIR --state {elsewhere[0].code}` makes a project for {elsewhere[0].name}"
            )
        return suggestion(bare_name(split_name(county)[0]), self.names.values())

    def _named(self, name: str, state: State | None) -> list[str]:
        """Baltimore is the county, since there is one; Norfolk is the city."""
        for key in (_name_key(name), _name_key(f"{name} city")):
            codes = [fips for fips in self._by_key.get(key, ()) if not state or fips[:2] == state.fips]
            if codes:
                return codes
        return []


def county_finder(counties: pd.DataFrame) -> Callable[[str | int], str | None]:
    """A function from any spelling of a county to its five-digit code, or to None."""
    return CountyIndex(counties["fips"], counties["county"]).find


@cache
def national_index() -> CountyIndex:
    return CountyIndex(us_counties().index, us_counties()["county"])


def _name_key(name: str) -> str:
    """The same for `Doña Ana` and `Dona Ana County`, and for `Saint Louis` and `St. Louis`."""
    letters = unicodedata.normalize("NFKD", bare_name(name)).encode("ascii", "ignore").decode() or name
    return re.sub(r"^sainte?_|^ste_", "st_", key_of(letters)).replace("_", "")
