"""The words of a heading or a note, however they were joined: `capacity_tonPerDay`, `kt H₂/y`."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]

HYDROGEN = {"h2", "hydrogen", "wasserstoff", "hidrogeno", "hydrogene"}
CURRENCIES = {"usd", "dollar", "dollars", "eur", "euro", "euros", "gbp", "aud", "cad", "cny", "inr", "jpy"}
MONEY = CURRENCIES | {"cost", "costs", "price", "prices", "lcoh", "capex", "opex", "tariff", "investment"}
EMISSIONS = {"co2", "co2e", "ghg", "emission", "emissions"}
# What an amount may be of instead, with the kg of hydrogen in a kg of it where chemistry fixes that.
PRODUCTS: dict[str, float | None] = {
    **dict.fromkeys(["ammonia", "nh3"], 0.178),
    **dict.fromkeys(["methanol", "meoh", "urea", "steel", "dri", "cement", "crude", "diesel", "coal"], None),
    **dict.fromkeys(["ng", "natural", "gas", "methane", "ch4", "lng", "gasoline", "kerosene"], None),
    **dict.fromkeys(["water", "oxygen", "heat", "electricity"], None),
}
# Figures that share a unit or a word with a yearly amount, but are something else.
OTHER_FIGURES = MONEY | EMISSIONS | {
    "storage", "stored", "stock", "tank", "payload", "trailer", "peak", "cumulative", "loss", "losses",
    "population", "percent", "pct", "share", "ratio", "growth", "rank", "count", "efficiency", "capita",
    "factor", "utilization", "utilisation", "area", "density", "pressure", "pressures",
}  # fmt: skip

_LONGEST = 2000  # characters; a unit stands nearer to the start than this
_SIGNS = str.maketrans(
    {"$": " usd ", "€": " eur ", "£": " gbp ", "%": " percent ", "/": " per ", "°": " deg ", "[": "("}
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_POWER = re.compile(rf"(?<![\d.])(?:10(?:\^|\*\*|(?=[{_SUPERSCRIPTS}]))|1[eE]\+?0?)([\d{_SUPERSCRIPTS}])")
_REWRITES = [
    (re.compile(pattern), new)
    for pattern, new in [
        (r"(?:(?<=[mM])|(?<=ft))\^?[³3]", "3"),
        (r"(?<=[Hh])²", "2"),
        (r"[ .·]([A-Za-z]+)(⁻¹|\^?[-\u2212]1\b)", r" per \1"),
        (f"[{_SUPERSCRIPTS}]", ""),  # footnote marks
        (r"(?<![\d,.])(1[,. ]?|['\u2019])?000((?:[,. ]?000)*)(s\b|(?!\d))", lambda m: f" 1000{m[2]} "),
        (r"(?<=\d)[,. ](?=000)|(?<=[A-Za-z])['\u2019&](?=[A-Za-z])|(?<=\d)[,.](?=\d)", ""),
        (r"\bp\. ?([ad])\b", r"per \1"),
        (r"\b24 ?h(rs?|ours)?\b", "day"),
        (r"\b(pro|por|par|al) (?=[^\W\d])", "per "),
        (r"(?i)\bmiles de\b", "thousand"),
        (r"(?i)\bnautical miles?\b", "nmi"),
        (r"(?i)\b(standard |std\.? )?(cubic f[eo]*t|cu\.? ?ft|ft\^?3)\b", "scf"),
        (r"(?i)\bcubic met(er|re)s?\b", "m3"),
        (r"(?i)\b(?:(n)ormal|(s)tandard) m3\b", r"\1\2m3"),
    ]
]
_JOINS = re.compile(
    r"(?<=[a-z])(?=[A-Z])(?<!\bk)|(?<=\bk)(?=[A-Z][a-z]{2})|(?i:(?=per(day|year|yr|hour|annum|kg|ton)))"
)
_FORMULA = re.compile(r"(co2e?(?:q\b)?|nh3|ch4|h2)(?!\d)", re.IGNORECASE)
_TOKEN = re.compile(
    r"co2e?|nh3|ch4|h2(?!\d)|[a-z]*m3(?!\d)|per(?=day|year|yr|hour|annum|kg|ton)|[^\W\d_]+|\d+|[(:,]", re.I
)


@lru_cache(maxsize=65_536)
def tokens(text: str) -> Words:
    """Words in their own case, since `Mt` is not `MT`, with the marks `(`, `:` and `,`."""
    text = _POWER.sub(lambda m: f" {10 ** unicodedata.digit(m[1])} ", text[:_LONGEST])
    for pattern, new in _REWRITES:
        text = pattern.sub(new, text)  # type: ignore[call-overload]
    text = unicodedata.normalize("NFKD", text).translate(_SIGNS).replace("_", " ")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return tuple(_TOKEN.findall(_JOINS.sub(" ", _FORMULA.sub(r" \1 ", text))))


def words(text: str) -> Words:
    return tuple(token.casefold() for token in tokens(text) if token[0].isalnum())


def is_year(word: str) -> bool:
    return bool(re.fullmatch(r"(19|20|21|22)\d\d", word))
