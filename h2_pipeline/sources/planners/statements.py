"""What a file and its scenario say of a column's unit, and the one unit that follows from it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from h2_pipeline.sources.planners import units
from h2_pipeline.sources.planners.units import KG_A_YEAR, KWH_PER_KG, TON, Kind, Unit
from h2_pipeline.sources.planners.words import CURRENCIES, OTHER_FIGURES, Words

SCENARIO, TITLE, FOOTNOTE, CELL = "the scenario", "the title", "a footnote", "the cell"
DOUBT = Unit(is_ratio=True)  # some unit is named, but perhaps not that of the table
_LEADS = {"", "in", "(", ":", "are", "is", "as", "unit", "units"}
_FIGURES = "figures?|values?|amounts?|numbers|data|quantities|volumes?|all"
_AMOUNTS = f"{_FIGURES}|demands?|supply|capacity|capacities|production|consumption|output|use|purchases|sales"


@dataclass(frozen=True)
class Statement:
    where: str
    unit: Unit
    is_hint: bool = False  # a mention in passing: it fills a gap, but contradicts nothing
    sentence: str = ""  # of a title or a note

    def __str__(self) -> str:
        return f"{self.where} says {self.unit}"


class UnclearUnitError(ValueError):
    def __init__(self, cause: str, likeliest: Unit, *, overrules: bool = False) -> None:
        super().__init__(cause)
        self.likeliest, self.overrules = likeliest, overrules


def in_prose(text: str, where: str, kind: Kind, *, is_title: bool) -> Iterator[Statement]:
    """`in tonnes` and `(t/day)` state a unit. `a 50 t/day plant` and `converted from tonnes` do not."""
    for sentence in re.split(r"(?<=[a-z)]{2})[.;] |; ", re.sub(r"(?i)^table [\d.]+", "", text)):
        found = units.spelled_out(sentence)
        places = [i for i, token in enumerate(found) if units.measure_of(token, kind)]
        for previous, place, following in zip([-1, *places], places, [*places[1:], len(found)], strict=False):
            part = _mentioned(
                found[previous + 1 : following], place - previous - 1, kind, previous < 0, is_title
            )
            if part:
                yield Statement(where, *part, sentence)
        if kind == "amount":
            yield from (Statement(where, *part) for part in _loose_parts(found, is_title, bool(places)))


def _mentioned(
    found: Words, place: int, kind: Kind, is_first: bool, is_title: bool
) -> tuple[Unit, bool] | None:
    """The unit around one measure of a sentence, and whether it is a mere hint."""
    start, end = place, place + 1
    while start and units.is_modifier(found[start - 1]):
        start -= 1
    while end < len(found) and (units.is_unit_word(found[end], kind) or found[end - 1] == "per"):
        end += 1
    clause = [token.casefold() for token in found[:start]]
    lead, unit = "".join(clause[-1:]), units.unit_among(found[start:end], kind)
    subject = {*clause[-4:], "".join(found[end : end + 1]).casefold()}
    if unit.is_ratio or lead in {"from", "per", *CURRENCIES} or subject & OTHER_FIGURES:
        return None
    if units.is_count(lead) or (units.is_count(found[start]) and lead not in {*_LEADS, ",", "x"}):
        return (DOUBT, True) if is_title and unit.measures != ("kg",) else None
    if not unit.period and (later := re.search(r"\bper (\w+)", " ".join(found[end : end + 5]))):
        unit = replace(unit, period=units.period_of(later[1]) * (kind == "amount"))
    is_stated = (lead in _LEADS and bool(lead or is_first)) or (is_title and bool(unit.period))
    if is_stated or unit.period or len(found[place]) > 1 or lead == ",":
        return unit, not is_stated or unit.measures == (units.LIQUID,)
    return None


def _loose_parts(found: Words, is_title: bool, has_measure: bool) -> Iterator[tuple[Unit, bool]]:
    """A heating value, a period or a scale that stands by itself, and whether it is a mere hint."""
    text = " ".join(found).casefold()
    text = text.replace("lower heating value", "lhv").replace("higher heating value", "hhv")
    if basis := units.unit_among(tuple(re.findall(r"\b[lh]hv\b|\b[ng]cv\b", text)), "amount"):
        yield basis, True
    subjects = _AMOUNTS if is_title else _FIGURES
    opening = "|^|^notes? :" * (len(found) < 6)
    said = re.findall(rf"(?:(?:{subjects})(?: are| is| given| \(| ,)*{opening}) ?(per \w+|\w+ly\b)", text)
    said += re.findall(rf"(\w+ly) (?:\w+ ){{0,2}}(?:{subjects})\b", text) * is_title
    periods = {units.unit_alone(part).period for part in said} - {""}
    if len(periods) == 1 and not re.search(r"\b(from|annual\w*|yearly|365)\b", text):
        yield Unit(period=periods.pop()), False
    elif is_title and not has_measure and (period := units.unit_among(found, "amount").period):
        yield Unit(period=period), True
    scale = re.search(r"(?:^|\bin |\( )(thousands?|millions?|billions?|1000+)\b", text)
    if scale and not has_measure and not OTHER_FIGURES.intersection(text.split()):
        yield units.unit_among((scale[1],), "amount"), False


def settled(statements: Sequence[Statement], kind: Kind, usual: Unit) -> tuple[Unit, str]:
    """The unit, and where it was found. `usual` has the parts that may be assumed where none is stated."""
    measures, of_measure = _part(statements, lambda unit: unit.measures)
    period, of_period = _part(statements, lambda unit: (unit.period,) if unit.period else ())
    basis, of_basis = _part(statements, lambda unit: (unit.basis,) if unit.basis else ())
    unit = Unit(measures or usual.measures, "".join(period) or usual.period, "".join(basis))
    scales = [statement for statement in statements if statement.unit.scale != 1]
    if scales and not (of_measure and of_measure[0].where == SCENARIO and scales[0].where != CELL):
        unit = _with_scale(unit, scales[0], of_measure)
    if not unit.measures or (kind == "amount" and not unit.period):
        likeliest = Unit(
            unit.measures or ("kg" if kind == "amount" else "km",), unit.period or "year" * (kind == "amount")
        )
        raise UnclearUnitError("no period is given" if unit.measures else "no unit is given", likeliest)
    if units.LIQUID in unit.measures:
        cause = f"{of_measure[0]}; a factor must turn that into kg of hydrogen"
        raise UnclearUnitError(cause, Unit(("kg",), unit.period), overrules=True)
    if (
        of_measure
        and all(s.is_hint and s.where == FOOTNOTE and not s.unit.period for s in of_measure)
        and unit != usual
    ):
        raise UnclearUnitError(f"no unit is given, but a footnote mentions {of_measure[0].unit}", unit)
    bases = [unit.basis] if unit.basis or not unit.is_energy else list(KWH_PER_KG)
    options = unit.measures[:1] if unit.measures == TON else unit.measures
    readings = [Unit((one,), unit.period, basis * unit.is_energy) for one, basis in product(options, bases)]
    if len(readings) > 1:
        raise UnclearUnitError(f"the unit could be {_sized(readings, kind)}", readings[0])
    found = dict.fromkeys(s.where for s in (*of_measure[:1], *scales[:1], *of_period[:1], *of_basis[:1]))
    notes = ["a ton taken as 1,000 kg"] * (unit.measures == TON)
    notes += ["taken as a year's, since no period is given"] * bool(measures and usual.period and not period)
    overruled = (
        s for s in statements if found.keys() & {SCENARIO} and not s.is_hint and _contradicts(s.unit, unit)
    )
    notes += [f"although {statement}" for statement in overruled]
    return readings[0], "; ".join([f"from {' and '.join(found)}" if found else "assumed", *notes])


def _contradicts(said: Unit, unit: Unit) -> bool:
    return said.period not in ("", unit.period) or bool(
        said.measures and not _common(said.measures, unit.measures)
    )


def _part(
    statements: Sequence[Statement], of: Callable[[Unit], tuple[str, ...]]
) -> tuple[tuple[str, ...], list[Statement]]:
    """The readings of one part of the unit on which all agree. The scenario settles a file's disagreement."""
    speaking = [statement for statement in statements if of(statement.unit)]
    given = [statement for statement in speaking if statement.where == SCENARIO]
    stated = [statement for statement in speaking if not statement.is_hint] or speaking
    if given and (in_file := [statement for statement in stated if statement not in given]):
        if not any(_common(of(given[0].unit), of(other.unit)) for other in in_file):
            raise UnclearUnitError(f"{given[0]}, but {in_file[0]}", given[0].unit, overrules=True)
        stated = given
    readings = of(stated[0].unit) if stated else ()
    for other in stated[1:]:
        if not (readings := _common(readings, of(other.unit))):
            likeliest = replace(other.unit, period=other.unit.period or stated[0].unit.period)
            likeliest = replace(likeliest, measures=(likeliest.measures or stated[0].unit.measures)[:1])
            raise UnclearUnitError(f"{stated[0]}, but {other}", likeliest)
    return readings, stated


def _common(one: tuple[str, ...], other: tuple[str, ...]) -> tuple[str, ...]:
    if one[0] in KWH_PER_KG or units.period_of(one[0]):
        return one if one == other else ()
    return tuple(a for a in one if any(a == b or units.same_measure(a, b) for b in other))


def _with_scale(unit: Unit, scale: Statement, of_measure: list[Statement]) -> Unit:
    """`Thousands` in a title may be about another column, or repeat the k of kt."""
    scaled = unit.scaled(scale.unit.scale)
    if not of_measure:
        raise UnclearUnitError(f"{scale}s, but not of what", KG_A_YEAR.scaled(scale.unit.scale))
    if scale.where != CELL and (scale.where in (TITLE, FOOTNOTE) or " " in unit.measures[0]):
        raise UnclearUnitError(f"{of_measure[0]}, but {scale}s", scaled)
    return scaled


def _sized(readings: list[Unit], kind: Kind) -> str:
    base = "kg a year" if kind == "amount" else "km"
    return " or ".join(f"{unit} ({unit.size:,.8g} {base})" for unit in readings)
