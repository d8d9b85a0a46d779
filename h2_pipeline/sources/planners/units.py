"""Units as people write them, and what they come to in kg a year or in km."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, Literal

from h2_pipeline.sources.planners.words import CURRENCIES, HYDROGEN, PRODUCTS, Words, is_year, tokens

Kind = Literal["amount", "length"]

TON = ("t", "short_ton")  # the first, unless something says otherwise
LIQUID = "a liquid measure"  # which may be of hydrogen, or of the fuel that it replaces
KWH_PER_KG = {"LHV": 33.33, "HHV": 39.41}
_DEFINITIONS = (
    "Nm3 = 0.08988 kg",
    "Sm3 = Nm3 * 273.15 / 288.15",
    "scf = 0.00240960 kg",
    "MMBtu = 1e6 Btu",
)
# A spelling -> what it can mean. `kt` and `Mt` are spelled out for pint, which has knots.
_MEASURES: dict[Kind, dict[str, tuple[str, ...]]] = {
    "amount": {
        "kgs?|kilos?|kilogram(me)?s?": ("kg",),
        "t|te|(?-i:Mg)|tonne[sn]?|tonelad[ae]s|tonnellate": ("t",),
        "tons?": TON,
        "kt|(k|kilo)ton(ne)?[sn]?|kmt|gg": ("1e3 t",),
        "(?-i:Mt)|(m|mega)ton(ne)?[sn]?|mmt|tg": ("1e6 t",),
        "mt": ("t", "1e6 t"),
        "mm?kg": ("1e6 kg",),
        "lbs?|pounds": ("lb",),
        "nm3|ncm": ("Nm3",),
        "knm3": ("1e3 Nm3",),
        "mm?nm3": ("1e6 Nm3",),
        "sm3|scm": ("Sm3",),
        "m3": ("Nm3", "Sm3"),
        "bcm": ("1e9 Nm3", "1e9 Sm3"),
        "s?cf": ("scf",),
        "[mk]s?cf": ("1e3 scf",),
        "mms?cf": ("1e6 scf",),
        "bs?cf": ("1e9 scf",),
        **{unit: (unit,) for unit in ("kWh", "MWh", "GWh", "TWh", "MJ", "GJ", "TJ", "PJ", "EJ", "MMBtu")},
        **{unit: (unit,) for unit in ("toe", "ktoe", "Mtoe", "Btu")},
        "lit(er|re)s?|gal(lons?)?|[km]?bbls?|barrels?|[gd]ge": (LIQUID,),
    },
    "length": {
        "kms?|kilomet(er|re|ro)s?": ("km",),
        "mi|miles?|mileage|meilen|millas": ("mile",),
        "m|met(er|re)s?": ("m",),
        "ft|feet": ("ft",),
        "nmi": ("nmi",),
    },
}
_SHORT_FOR = {  # a word that holds several
    r"mtp?d": "t per d",  # metric tonnes: nobody makes a megatonne a day
    r"ttp([ay])": r"kt per \1",  # thousand tonnes
    r"(len|length|dist|distance)(km|mi|miles)": r"\1 \2",
    r"(k?t|mm?t|kg|lb)p([dhya])": r"\1 per \2",
    r"(kg|nm3)(d|h|y|day|yr)|(kt)([ay])": r"\1\3 per \2\4",
    r"((?:m{0,2}|[kb])s?cf)p?([dhy])": r"\1 per \2",
    r"scfm": "scf per min",
    r"([kmg]w)(el?)?": lambda m: f"{m[1]}h per h{' electricity' * bool(m[2])}",
    r"([kmgt]wh)el?": r"\1 electricity",
    r"([kmgt]wh)([lh]hv|th)": r"\1 \2",
    r"p([ad])": r"per \1",
}
_PERIODS = {  # -> its length in days; its names; its adjectives
    "second": (1 / 86_400, "s|sec|second", "-"),
    "minute": (1 / 1440, "min|minute", "-"),
    "hour": (1 / 24, "h|hrs?|hours?|hora|stunde", "hourly"),
    "day": (
        1,
        "d|dy|[cs]d|days?|tag|dag|dia|jour|giorno",
        r"daily|tages\w+|taglich\w*|diari[ao]s?|journalier\w*",
    ),
    "week": (7, "wk|week", "weekly"),
    "month": (365 / 12, "mo|mth|month|monat|mes|mois", "monthly"),
    "quarter": (365 / 4, "qtr|quarter", "quarterly"),
    "year": (365, "a|y|yr|year|annum|an|ann?o|jahr|jaar", r"annual|annually|yearly|jahres\w+|anual"),
}
_SCALES = {
    **dict.fromkeys(["thousand", "thousands", "thous", "tsd", "tausend", "milliers"], 1e3),
    **dict.fromkeys(["million", "millions", "millionen", "mio", "mill", "mln", "mn", "millones"], 1e6),
    **dict.fromkeys(["billion", "billions", "bn", "bil", "mrd"], 1e9),
    **{"hundred": 1e2, "hundreds": 1e2, "lakh": 1e5, "trillion": 1e12},
    **{str(10**power): 10.0**power for power in range(2, 10)},
}
_PREFIXES = {
    "k": 1e3,
    "K": 1e3,
    "kilo": 1e3,
    "m": 1e6,
    "M": 1e6,
    "MM": 1e6,
    "mega": 1e6,
}  # only just before a measure
_BASES = {"lhv": "LHV", "ncv": "LHV", "hhv": "HHV", "gcv": "HHV"}
_TONS = {"metric": ("t",), "short": ("short_ton",), "us": ("short_ton",), "long": ("long_ton",)}
# How many workdays a year has is not known, and `mil` is a million or, in Spanish, a thousand.
_UNSIZED = ("weekday", "workday", "shift", "mil")
_PER_ROW = {"site", "plant", "station", "facility", "node", "hub", "county", "sector", "route", "segment"}
_WHOLE_DAYS = ("calendar", "stream")
_FILLING = {"of", "in", "per", "a", "x", "th", "value", "values", *_WHOLE_DAYS, *HYDROGEN, *PRODUCTS}
_HARMLESS = re.compile(  # beside a unit
    r"de|d|von|as|at|for|and|eq\w*|total|net|gross|est\w*|approx\w*|about|av\w*|mean|max\w*|min\w*|rated|nominal|"
    r"design|nameplate|pure|liquid|gaseous|green|blue|gr[ae]y|clean|[lgc]|delivered|dispensed|produced|road|one|way"
)


@dataclass(frozen=True)
class Unit:
    """What some text says of a unit. Any part may be missing, to be found elsewhere."""

    measures: tuple[str, ...] = ()  # more than one if the text can be read in several ways
    period: str = ""
    basis: str = ""  # the heating value that an energy is counted at
    scale: float = 1  # of a measure that stands elsewhere, as in `thousands`
    is_ratio: bool = False  # per something else than time, as kg/km or $/kg

    def __bool__(self) -> bool:
        return self != Unit()

    def __str__(self) -> str:
        """As a scenario would write it."""
        names = [re.sub(r"^1e\d+", _scale_name, name).replace("_", " ") for name in self.measures]
        measure = "ton" if self.measures == TON else " or ".join(names)
        text = " ".join(filter(None, [f"{self.scale:.0f}" * (self.scale != 1), measure, self.basis]))
        text = f"{text}/{self.period}" if text and self.period else text or f"per {self.period}"
        return re.sub(r"Wh( [LH]HV)?/hour", r"W\1", re.sub(r"thousand t\b", "kt", text))

    @property
    def is_energy(self) -> bool:
        return any(measure.endswith(("Wh", "J", "Btu", "toe")) for measure in self.measures)

    def scaled(self, scale: float) -> "Unit":
        if LIQUID in self.measures:
            return self
        if scale == 1 or not self.measures:
            return replace(self, scale=self.scale * scale)
        parts = (measure.rpartition(" ") for measure in self.measures)
        sizes = ((float(own or 1) * scale, name) for own, _, name in parts)
        return replace(self, measures=tuple(f"1e{len(f'{size:.0f}') - 1} {name}" for size, name in sizes))

    @property
    def size(self) -> float:
        """In kg a year, or in km. The unit must be whole, and have one reading."""
        size = _size(self.measures[0]) / (KWH_PER_KG[self.basis] if self.is_energy else 1)
        return float(f"{size * 365 / _PERIODS[self.period or 'year'][0]:.14g}")


KG_A_YEAR = Unit(("kg",), "year")


def same_measure(one: str, other: str) -> bool:
    """A thousand kg are a tonne, but no number of kWh is a kg."""
    if LIQUID in (one, other):
        return one == other
    return Unit((one,)).is_energy == Unit((other,)).is_energy and _size(one) == _size(other)


@cache
def _size(measure: str) -> float:
    """In kg, kWh or km."""
    if measure in ("kg", "km"):
        return 1.0  # without the half second that loading pint takes
    scale, _, name = measure.rpartition(" ")
    quantity = _registry().Quantity(float(scale or 1), name)
    base = next(base for base in ("kg", "kWh", "km") if quantity.is_compatible_with(base))
    return float(f"{quantity.m_as(base):.14g}")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def _scale_name(scale: re.Match[str]) -> str:
    return {"1e3": "thousand", "1e6": "million", "1e9": "billion"}.get(scale[0], f"{float(scale[0]):.0f}")


def spelled_out(text: str) -> Words:
    """The tokens of a text, with `ktpa` as `kt per a`."""
    return tuple(part for token in tokens(text) for part in _parts(token))


@lru_cache(maxsize=65_536)
def _parts(token: str) -> list[str]:
    for pattern, meaning in _SHORT_FOR.items():
        if token not in ("PA", "Pa", "PD") and (match := re.fullmatch(pattern, token, re.IGNORECASE)):
            return (meaning(match) if callable(meaning) else match.expand(str(meaning))).split()
    return [token]


@lru_cache(maxsize=65_536)
def measure_of(token: str, kind: Kind) -> tuple[str, ...]:
    meanings = _MEASURES[kind].items()
    return next((means for spelled, means in meanings if re.fullmatch(spelled, token, re.IGNORECASE)), ())


@lru_cache(maxsize=65_536)
def period_of(word: str, *, adjective: bool = False) -> str:
    spelled = ((name, names[1 + adjective]) for name, names in _PERIODS.items())
    return next((name for name, pattern in spelled if re.fullmatch(str(pattern), word, re.IGNORECASE)), "")


def is_modifier(token: str) -> bool:
    """Whether it changes the measure that follows."""
    return token in _PREFIXES or token.casefold() in _SCALES.keys() | _TONS.keys() | {"of"}


def is_unit_word(token: str, kind: Kind) -> bool:
    word = token.casefold()
    is_period = period_of(word) or period_of(word, adjective=True)
    return bool(measure_of(token, kind) or is_modifier(token) or is_period or word in {*_FILLING, *_BASES})


@lru_cache(maxsize=65_536)
def unit_in(text: str, kind: Kind = "amount") -> Unit:
    """The unit that a heading names among its other words."""
    return unit_among(spelled_out(text), kind)


@lru_cache(maxsize=65_536)
def unit_alone(text: str, kind: Kind = "amount") -> Unit:
    """The unit of a text that says nothing else, such as `t/day`, `daily` or `1 Year`; or the empty unit."""
    parts = [token for token in spelled_out(text) if token[0].isalnum()]
    parts = parts[1:] if parts[:1] == ["1"] else parts
    if not all(is_unit_word(token, kind) for token in parts) or "".join(parts).isdigit():
        return Unit()
    if len(parts) == 1 and not measure_of(parts[0], kind):
        if parts[0] in _PREFIXES:
            return Unit(scale=_PREFIXES[parts[0]])
        parts = ["per", *parts] if period_of(parts[0]) else parts
    unit = unit_among(tuple(parts), kind)
    return Unit() if unit.is_ratio else unit


def strange_words(label: str, kind: Kind) -> list[str]:
    """Words in a heading that may change its unit, and are not known: `(duizend t)`, `(t over 5 years)`."""
    lacks_period = kind == "amount" and not unit_in(label).period
    strange = re.findall(r"\d{4} ?(?:-|\u2013|to) ?\d{4}", label) * lacks_period
    for part in re.split(r"[(\[]", label)[1:] if unit_in(label, kind).measures else ():
        found = spelled_out(re.split(r"[)\]]", part)[0])
        place = next((i for i, token in enumerate(found) if measure_of(token, kind)), None)
        if place is None:
            strange += [token for token in found if found == (token,) and token in _PREFIXES]
            continue
        near = [*found[:place][-2:], *found[place:] * lacks_period]
        near = near[near.index(",") :] if "," in found[:place][-2:] else near
        strange += [
            token
            for token in near
            if token.isalpha() and not (is_unit_word(token, kind) or _HARMLESS.fullmatch(token.casefold()))
        ]
    return strange


def unit_among(found: Words, kind: Kind) -> Unit:
    found = tuple(token for token in found if token[0].isalnum() and token.casefold() not in _WHOLE_DAYS)
    lower = [token.casefold() for token in found]
    places = [i for i, token in enumerate(found) if measure_of(token, kind)]
    measures = tuple(dict.fromkeys(measure for i in places for measure in measure_of(found[i], kind)))
    scale, is_ratio = 1.0, not {*CURRENCIES, *_UNSIZED}.isdisjoint(lower)
    for i, word in enumerate(lower):
        # A figure multiplies only beside its measure: `1000 t` and `t x 1000`, but not `at 100 bar`.
        if not word.isdigit() or i + 1 in places or (i + 1 == len(lower) and word != "100"):
            scale *= _SCALES.get(word, 1)
    if places and places[0] > 0:
        before = found[places[0] - 1]
        scale *= 1e3 if (before.upper(), measures) == ("M", ("scf",)) else _PREFIXES.get(before, 1)
        measures = _TONS.get(before.casefold(), measures) if set(measures) <= {*TON, "1e6 t"} else measures
        is_ratio |= is_count(before) and len(before) > 1 and before not in _SCALES  # `500 kg loads`
    is_ratio |= any(a == "per" and not (period_of(b) or b in _PER_ROW) for a, b in pairwise(lower))
    periods = _periods(lower, places)
    bases = {_BASES[word] for word in lower if word in _BASES}
    period, basis = (min(options) if len(options) == 1 else "" for options in (periods, bases))
    if kind == "length":
        return Unit(measures, is_ratio=is_ratio or bool(periods)).scaled(scale)
    return Unit(measures, period, basis, is_ratio=is_ratio or len(periods) > 1).scaled(scale)


def _periods(lower: list[str], measures_at: list[int]) -> set[str]:
    """Those that are most closely tied to the measure: `Annual mean (t/day)` is per day."""
    tied = set()
    for i, word in enumerate(lower[1:], 1):
        follows_measure = i - 1 in measures_at or (lower[i - 1] in HYDROGEN and i - 2 in measures_at)
        if word == "a" and period_of("".join(lower[i + 1 : i + 2])):
            tied.add(period_of(lower[i + 1]))
        elif lower[i - 1] == "per" or (follows_measure and word not in ("s", "min")):
            tied.add(period_of(word))
    adjectives = {period_of(word, adjective=True) for word in lower}
    loose = {word for word in lower if word in ("hour", "day", "week", "month") and measures_at}
    return tied - {""} or adjectives - {""} or loose


def is_count(token: str) -> bool:
    return token.isdigit() and not is_year(token)
