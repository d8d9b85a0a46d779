"""The kinds of value that a scenario key can hold."""

import unicodedata
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Annotated, Any, Final, Literal

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, WithJsonSchema

FROM_DATA: Final = "from_data"
LARGEST_NUMBER = 1e15  # solvers take numbers not far above this for infinity

Yearly = float | dict[int, float]
# Tags of union branches. They start with "<" so that fault messages can leave them out of a key's path.
BRANCH_TAGS = TEXT_TAG, LIST_TAG, MAP_TAG = "<text>", "<list>", "<map>"


def by_year(value: Yearly | str, years: Sequence[int] | np.ndarray) -> np.ndarray:
    """A number or a `{year: value}` map in each of `years`: linear between its years, flat outside."""
    if isinstance(value, str):
        raise TypeError(f"{value!r} has not been replaced by a price")
    if isinstance(value, dict):
        known = sorted(value)
        return np.interp(np.asarray(years), known, [value[year] for year in known])
    return np.full(len(years), float(value))


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"expected a number, without quotes, commas or units; found {value!r:.60}")
    if value < -LARGEST_NUMBER or not value <= LARGEST_NUMBER:  # NaN fails every comparison
        raise ValueError(f"must be a finite number below {LARGEST_NUMBER:g}; found {value!r:.60}")
    return float(value)


def _amount(value: Any) -> float:
    if _number(value) < 0:
        raise ValueError(f"must not be negative; found {value}")
    return float(value)


def _positive(value: Any) -> float:
    if _amount(value) == 0:
        raise ValueError("must be above zero")
    return float(value)


def _share(value: Any) -> float:
    if _amount(value) > 1:
        raise ValueError(f"is a share between 0 and 1; for {value:g}% write {value / 100:g}")
    return float(value)


def _below_one(value: Any) -> float:
    if _amount(value) >= 1:
        raise ValueError(f"is a share and must be below 1 (100%); for {value:g}% write {value / 100:g}")
    return float(value)


def _whole(value: Any) -> int:
    if not _amount(value).is_integer():
        raise ValueError(f"must be a whole number; found {value}")
    return int(value)


def _is_year(key: Any) -> bool:
    return len(str(key)) == 4 and str(key).isascii() and str(key).isdigit() and 1900 <= int(key) <= 2500


def _year(value: Any) -> int:
    if not _is_year(_whole(value)):
        raise ValueError(f"expected a year between 1900 and 2500; found {value}")
    return int(value)


def _yearly(value: Any, *, each: Callable[[Any], float] = _amount) -> Yearly:
    if not isinstance(value, dict):
        return each(value)
    if not value:
        raise ValueError("a {year: value} map needs at least one year")
    for key in value:
        if not _is_year(key):
            raise ValueError(f"expected a number or a {{year: value}} map; {key!r} is not a year")
    return {int(year): _in_year(year, value[year], each) for year in sorted(value, key=int)}


def _in_year(year: Any, value: Any, each: Callable[[Any], float]) -> float:
    try:
        return each(value)
    except ValueError as error:
        raise ValueError(f"in {year}: {error}") from None


def _signed_yearly(value: Any) -> Yearly:
    return _yearly(value, each=_number)


def _yearly_share(value: Any) -> Yearly:
    checked = _yearly(value)
    for share in checked.values() if isinstance(checked, dict) else [checked]:
        _share(share)
    return checked


def _price(value: Any) -> Yearly | str:
    if isinstance(value, str) and value != FROM_DATA:
        raise ValueError(f"expected a number, a {{year: value}} map or {FROM_DATA}; found {value!r:.60}")
    return value if value == FROM_DATA else _yearly(value)


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral) or not str(value).strip():
        raise ValueError(f"expected a name; found {value!r:.60} (put it in quotes if it is one)")
    name = unicodedata.normalize("NFC", str(value).strip())
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"holds a control character; found {value!r:.60} (write a path with /)")
    return name


def is_by_site(ceiling: Any) -> bool:
    """Whether a ceiling is `{site: ceiling}`, and not a number or `{year: value}`."""
    return isinstance(ceiling, dict) and not (ceiling and all(map(_is_year, ceiling)))


def _ceiling(value: Any) -> Yearly | dict[str, Yearly]:
    if is_by_site(value):
        return {_name(site): _yearly(limit) for site, limit in value.items() if limit is not None}
    return _yearly(value)


_NUMBER = {"type": "number", "minimum": 0}
_YEAR_MAP = {"type": "object", "propertyNames": {"pattern": "^[0-9]{4}$"}, "additionalProperties": _NUMBER}
_YEARLY = {"anyOf": [_NUMBER, _YEAR_MAP]}
_SIGNED_YEARLY = {"anyOf": [{"type": "number"}, _YEAR_MAP | {"additionalProperties": {"type": "number"}}]}
_YEARLY_OR_NULL = {"anyOf": [_NUMBER, _YEAR_MAP, {"type": "null"}]}
_AS_IT_IS = PlainSerializer(lambda value: value)

Amount = Annotated[float, Field(ge=0), BeforeValidator(_amount)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_positive)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_share)]
BelowOne = Annotated[float, Field(ge=0, lt=1), BeforeValidator(_below_one)]
Count = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
PositiveCount = Annotated[int, Field(ge=1), BeforeValidator(_whole)]
Duration = Annotated[int, Field(ge=0, le=1000), BeforeValidator(_whole)]
Lifetime = Annotated[int, Field(ge=1, le=1000), BeforeValidator(_whole)]
Year = Annotated[int, Field(ge=1900, le=2500), BeforeValidator(_year)]
Name = Annotated[str, BeforeValidator(_name), WithJsonSchema({"type": ["string", "integer"]})]
Pair = tuple[Name, Name]
Series = Annotated[Yearly, PlainValidator(_yearly), _AS_IT_IS, WithJsonSchema(_YEARLY)]
SignedSeries = Annotated[Yearly, PlainValidator(_signed_yearly), _AS_IT_IS, WithJsonSchema(_SIGNED_YEARLY)]
ShareSeries = Annotated[Yearly, PlainValidator(_yearly_share), _AS_IT_IS, WithJsonSchema(_YEARLY)]
Price = Annotated[
    Yearly | Literal["from_data"],
    PlainValidator(_price),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [_NUMBER, _YEAR_MAP, {"const": FROM_DATA}]}),
]
Ceiling = Annotated[
    Yearly | dict[str, Yearly],
    PlainValidator(_ceiling),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "object", "additionalProperties": _YEARLY_OR_NULL}]}),
]
