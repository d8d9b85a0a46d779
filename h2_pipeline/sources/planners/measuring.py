"""Columns of amounts or lengths, converted from the unit that each cell turns out to have."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NoReturn

import numpy as np

from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.finding import PlannersTable
from h2_pipeline.sources.planners.request import listed
from h2_pipeline.sources.planners.statements import (
    CELL,
    DOUBT,
    FOOTNOTE,
    SCENARIO,
    TITLE,
    Statement,
    UnclearUnitError,
    in_prose,
    settled,
)
from h2_pipeline.sources.planners.units import KG_A_YEAR, Unit, period_of, strange_words, unit_alone, unit_in
from h2_pipeline.sources.planners.words import HYDROGEN, OTHER_FIGURES, PRODUCTS, words
from h2_pipeline.sources.tables.cells import is_filled, shown, text_of
from h2_pipeline.sources.tables.numbers import Quantity

_UNIT_IN_CELL = re.compile(r"[-+\u2212]?[\d.,'\u2019 ]*\d(?:[eE][-+]?\d+)? ?([^\W\d].*)|(kg|km) ?\d[\d., ]*")
_NOTES_SHEET = re.compile(
    r"read ?me|notes?|info(rmation)?|about|meta ?data|units?|legend|cover", re.IGNORECASE
)
_MOST_NOTE_ROWS = 200
_ELECTROLYSER_SHARE = "its efficiency times the share of the year that it runs"
_MADE_WITH_HYDROGEN = {"ammonia", "nh3", "methanol", "urea", "steel", "dri"}


def converted(
    table: PlannersTable, positions: Sequence[int], quantity: Quantity, usual: Unit, label: str
) -> np.ndarray:
    """Rows x `positions`, in kg a year or km; NaN where a cell is empty. `usual` is what may be assumed."""
    in_cells = {text: _unit_in_cell(text, table) for i in positions for text in table.values(i)}
    spellings = sorted({re.escape(text) for text in in_cells.values() if text}, key=len, reverse=True)
    columns = [(label if table.labels[i].isdigit() else table.labels[i], table.column(i)) for i in positions]
    # With `skip_incomplete`, `n/a` under one year of several lists no value for it.
    wordy = {
        text.casefold() for text in in_cells if table.file.skip_incomplete and not re.search(r"\d", text)
    }
    values = np.array(table.grid(columns, replace(quantity, unit="|".join(spellings)), True, wordy))
    beside = [] if table.file.columns.get("unit") == () else _unit_columns(table, positions)
    cases: dict[tuple[int, tuple[str, ...]], list[int]] = {}
    for column, position in enumerate(positions):
        cell_units = [in_cells.get(text, "") for text in table.text(position)]
        for row, texts in enumerate(zip(cell_units, *map(table.text, beside), strict=True)):
            if not np.isnan(values[column, row]):
                cases.setdefault((column, texts), []).append(row)
    places = [CELL, *(f"the column {shown(table.labels[i])}" for i in beside)]
    around = [list(_around(table, position, positions)) for position in positions]
    said = {
        (column, texts): around[column]
        + [Statement(place, unit_alone(text, table.kind)) for place, text in zip(places, texts, strict=True)]
        for column, texts in cases
    }
    # What one row or year states, another cannot be assumed to lack.
    stated = [s.unit for statements in said.values() for s in statements if not s.is_hint or s.where == TITLE]
    is_yearly = all(unit.period in ("", usual.period) for unit in stated)
    is_usual = is_yearly and all(unit.measures in ((), usual.measures) and unit != DOUBT for unit in stated)
    usual = Unit(usual.measures * is_usual, usual.period * is_yearly)
    if table.kind == "amount":
        _check_substance(
            table, positions, [s for statements in around for s in statements], [*in_cells.values()], beside
        )
    for (column, texts), rows in cases.items():
        if not any(s.unit.period and not s.is_hint for s in said[column, texts]):
            _refuse_unread_units(table, positions[column])
        try:
            unit, source = settled([s for s in said[column, texts] if s.unit], table.kind, usual)
        except UnclearUnitError as error:
            is_own = len({texts for _, texts in cases}) > 1  # other rows have other units
            _refuse_unit(table, positions[column], error, table.row_numbers[rows[0]] if is_own else None)
        values[column, rows] *= unit.size
        _put_on_receipt(table, unit, source)
    if table.file.factor is not None:
        table.file.receipt.add("factor", f"{table.file.factor:g}, from the scenario")
    return values.T * (table.file.factor or 1)


def heading_of(table: PlannersTable, position: int) -> str:
    """With its cell in the row of units."""
    return " ".join([table.labels[position], *table.unit_row[position : position + 1]])


def product_in(text: str) -> str:
    """What a heading measures, if that is not hydrogen."""
    found = words(re.sub(r"(?i)(?<=[kmg]w)h?_?el?\b|ele[ck]troly.*[kmg]w", " electricity", text))
    return "" if HYDROGEN.intersection(found) else next((word for word in found if word in PRODUCTS), "")


def _unit_in_cell(text: str, table: PlannersTable) -> str:
    match = None if text.isdigit() else _UNIT_IN_CELL.fullmatch(text)
    spelled = (match[1] or match[2]) if match else ""
    unit = unit_alone(spelled, table.kind)
    return spelled if unit.measures or unit.scale != 1 or spelled.startswith("per ") else ""


def _unit_columns(table: PlannersTable, measured: Sequence[int]) -> list[int]:
    """Those headed as units or periods, and any other that holds nothing but units."""
    if "unit" not in table.roles:
        own = {word for position in measured for word in words(table.labels[position])}
        # `Storage unit` goes with the column of storage.
        figures = (
            words(table.labels[i])
            for i in table.free()
            if table.has_numbers(i) and roles.rank(table.labels[i], "unit") is None
        )
        others = {*OTHER_FIGURES, *PRODUCTS, *chain(*figures)} - own - {"unit", "units", "per", "time", "of"}
        table.take("unit", *(i for i in table.free() if _holds_units(table, i, others)))
    for position in table.roles["unit"]:
        unknown = [text for text in table.values(position) if not unit_alone(text, table.kind)]
        if unknown := [text for text in unknown if re.search(r"[^\W\d]|000", text)]:
            cause = (
                f"the column {shown(table.labels[position])} holds {listed(unknown)}, which is no known unit"
            )
            row = table.row_numbers[table.text(position).index(unknown[0])]
            table.ask(cause, "To pass the column over", row, columns={"unit": None})
    return table.roles["unit"]


def _holds_units(table: PlannersTable, position: int, of_other_columns: set[str]) -> bool:
    label = table.labels[position]
    texts = [text for text in table.values(position) if re.search(r"[^\W\d]", text)]
    if not texts or of_other_columns.intersection(words(label)):
        return False
    if words(label) in (("unit",), ("units",), ("uom",)) and table.file.unit is None:
        return True
    if roles.rank(label, "unit") is not None:
        periods = (
            word for text in texts for word in words(text) if len(word) > 2 and period_of(word.rstrip("s"))
        )
        return any(unit_alone(text, table.kind) for text in texts) or (
            table.kind == "amount" and any(periods)
        )
    # Under any other heading, `MT` is Montana, `A` a grade, and `weekly` how often the truck comes.
    is_plain = (len(text) > 2 or text in ("t", "kg", "kt", "km", "mi") for text in texts)
    are_units = all(
        unit_alone(text, table.kind) and not text.casefold().endswith(("ly", "annual")) for text in texts
    )
    return are_units and any(is_plain) and roles.rank(label, "remark") is None


def _refuse_unread_units(table: PlannersTable, measured: int) -> None:
    """Before a year is assumed: a remark or a name may say `per day`."""
    label = table.labels[measured]
    is_manuals = label.endswith("_kg") or label.isdigit()  # there, `weekly` is how often the truck comes
    for position in table.free() if table.kind == "amount" and "unit" not in table.file.columns else ():
        heading, texts = table.labels[position], table.values(position)[:50]
        are_units = all(map(unit_alone, texts))
        for text in texts if roles.rank(heading, "unit") is None else ():
            if re.search(r"(?i)\b(dai|week|month|quarter|hour)ly\b", text) and (is_manuals or not are_units):
                continue
            said = (s.unit for s in in_prose(text, CELL, "amount", is_title=False) if not s.is_hint)
            if unit := next((unit for unit in said if unit.period not in ("", "year")), None):
                unit = replace(unit, measures=(unit.measures or unit_in(label).measures or ("kg",))[:1])
                if are_units and len(texts) > 1:
                    advice = table.file.advice("To read it (null passes it over)", columns={"unit": heading})
                else:
                    advice = table.file.advice(f"If all is in {unit}", columns={"unit": None}, unit=str(unit))
                table.stop(f"{shown(text)} under {shown(heading)} looks like a unit{advice}")


def _around(table: PlannersTable, position: int, together: Sequence[int]) -> Iterator[Statement]:
    """What is said of a whole column."""
    file, kind, label = table.file, table.kind, table.labels[position]
    if file.unit:
        yield Statement(SCENARIO, unit_alone(file.unit, kind))
    if file.columns.get("unit") == () and file.unit:
        return
    unit = unit_in(label, kind)
    if not file.unit and ((strange := strange_words(label, kind)) or unit.is_ratio):
        cause = f"the heading {shown(label)} gives a unit that is not one of {kind}"
        cause = (
            f"it is not known what {listed(strange)} does to the unit of {shown(label)}" if strange else cause
        )
        plain = Unit(unit.measures[:1] or ("kg",), unit.period or "year") if kind == "amount" else unit
        table.stop(cause + file.advice(f"If it is {plain} all the same", unit=str(plain)))
    prose = list(_prose(table, position))
    has_odd_column = any(roles.rank(table.labels[i], "unit") is None for i in table.roles["unit"])
    if label in ("demand_kg", "capacity_kg") and (has_odd_column or any(s.unit.period for s in prose)):
        unit = KG_A_YEAR  # as the manual defines these two
    yield Statement(
        f"the heading {shown(label)}" if len(together) == 1 else "the headings", replace(unit, is_ratio=False)
    )
    for text in table.unit_row[position : position + 1]:
        if re.search(r"[^\W\d]", text) and not (file.unit or unit_alone(text, kind)):
            table.refuse(
                None, f"the row of units has {shown(text)} under {shown(label)}, which is no known unit"
            )
        yield Statement("the row of units", unit_alone(text, kind))
    # Against a heading in kg, a mention in passing counts for nothing; against another, if it agrees.
    agreeing = [] if unit.measures == ("kg",) or unit.period else [(), unit.measures]
    yield from (
        s for s in prose if not (unit.measures and s.is_hint) or s.unit.basis or s.unit.measures in agreeing
    )
    for other in together if not unit.measures else ():  # a unit above the first year holds for the rest
        yield Statement("the headings", unit_in(heading_of(table, other), kind), is_hint=True)


def _prose(table: PlannersTable, position: int) -> Iterator[Statement]:
    header, kind = table.header, table.kind
    for _, row in header.sheet.rows[: header.start]:
        texts = {i: text_of(cell) for i, cell in enumerate(row) if is_filled(cell)}
        # An upper row of headings has gaps or spans the table. A title may be split by its commas.
        is_headings = len(texts) > 1 and (
            len(texts) <= max(texts) or len(texts) >= sum(map(bool, table.labels))
        )
        for i, text in texts.items() if is_headings else [(position, ", ".join(texts.values()))]:
            for statement in in_prose(text, TITLE, kind, is_title=True):
                yield replace(statement, is_hint=statement.is_hint or i != position)
    yield from in_prose(header.sheet.title, "the sheet's name", kind, is_title=True)
    for _, row in table.notes:
        if row != header.sheet.rows[header.start][1]:
            yield from in_prose(_joined(row), FOOTNOTE, kind, is_title=False)
    elsewhere = [
        s for s in in_prose(table.path.stem, "the file's name", kind, is_title=True) if s.unit.measures
    ]
    elsewhere = [s for s in elsewhere if s.unit.period or kind == "length"]
    for sheet in table.sheets:
        if sheet is not header.sheet and _NOTES_SHEET.fullmatch(sheet.title.strip()):
            for _, row in sheet.rows[:_MOST_NOTE_ROWS]:
                elsewhere += in_prose(_joined(row), f"the sheet {shown(sheet.title)}", kind, is_title=False)
    yield from (
        replace(statement, is_hint=True)
        for statement in elsewhere
        if not statement.is_hint or statement.unit.basis
    )


def _joined(row: Sequence[object]) -> str:
    texts = [str(cell).strip() for cell in row if str(cell).strip()]
    return (": " if len(texts) == 2 else ", ").join(texts)


def _refuse_unit(
    table: PlannersTable, position: int, error: UnclearUnitError, row_number: int | None
) -> NoReturn:
    """With a row's number, other rows have other units, so no one `unit` would mend it."""
    unit, cause = error.likeliest, f"for {shown(table.labels[position])}, {error}"
    if unit.is_energy and unit.period == "hour":
        cause += f". For an electrolyser's power, `factor` must also give {_ELECTROLYSER_SHARE}"
    if row_number and unit.basis and not error.overrules:
        table.ask(cause, f"If energy is at the {unit.basis}", row_number, unit=unit.basis)
    elif row_number:
        table.refuse(row_number, f"{cause}; give each row its unit")
    elif error.overrules:
        table.ask(
            cause,
            "To pass over what the file says",
            columns={"unit": None},
            unit=table.file.unit or str(unit),
        )
    else:
        table.ask(cause, f"If it is {unit}", unit=str(unit))
    table.stop()


def _put_on_receipt(table: PlannersTable, unit: Unit, source: str) -> None:
    base = "kg a year" if table.kind == "amount" else "km"
    table.file.receipt.add("unit", f"{unit}{f' ({unit.size:,.10g} {base})' * (unit.size != 1)}, {source}")
    if source == "assumed":
        table.file.receipt.warn(f"no unit is given, so the amounts are taken as {base}; `unit` sets another")


def _check_substance(
    table: PlannersTable,
    positions: Sequence[int],
    said: list[Statement],
    in_cells: list[str],
    beside: list[int],
) -> None:
    """Tonnes of ammonia are not tonnes of hydrogen."""
    texts = [heading_of(table, position) for position in positions]
    if table.file.factor is not None or HYDROGEN.intersection(words(" ".join(texts))):
        return
    if not any(unit_in(text).measures for text in texts):
        texts += [statement.sentence for statement in said if statement.unit.measures != ("kg",)]
    texts += [*dict.fromkeys(in_cells), *(text for position in beside for text in table.values(position))]
    is_in_kg = all(unit_in(text).measures in ((), ("kg",)) for text in texts)
    if not is_in_kg and re.search(r"(?i)cap|prod|output", texts[0]):  # the capacity of ammonia plants
        around = [table.header.title, table.header.sheet.title, table.path.stem]
        texts += [text for text in around if product_in(text) in _MADE_WITH_HYDROGEN]
    is_unitless = not any(s.unit.measures for s in said)
    for position in () if is_in_kg and not (is_unitless and texts[0].isalpha()) else table.fitting("product"):
        label, products = table.labels[position], table.values(position)
        hydrogen = [product for product in products if HYDROGEN.intersection(words(product))]
        if 0 < len(hydrogen) < len(products):
            cause = f"the column {shown(label)} has amounts of {listed(products)}"
            table.ask(cause, "To read the hydrogen (`factor: 1` reads all)", where={label: hydrogen})
        texts += [f"{label}: {product}" for product in products if not hydrogen]
    # Among several sectors that the scenario adds up, `ammonia` names a use of hydrogen.
    if len(table.file.columns.get("amount", ())) > 1 and not all(map(product_in, texts[: len(positions)])):
        return
    if text := next(filter(product_in, texts), ""):
        product = product_in(text)
        cause = f"{shown(text)} seems to measure {product}, not hydrogen"
        purpose = f"With the kg of hydrogen for each unit of {product}, or 1 if it is hydrogen already"
        if product == "electricity":
            table.ask(cause, f"For an electrolyser, with {_ELECTROLYSER_SHARE}", factor=0.5)
        else:
            table.ask(cause, purpose, factor=PRODUCTS[product] or 1)
