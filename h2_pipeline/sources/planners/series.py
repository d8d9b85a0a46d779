"""Which rows of one site are separate series, to be added up, and which repeat or contradict each other."""

import unicodedata

import numpy as np
import pandas as pd

from h2_pipeline.sources.planners import roles
from h2_pipeline.sources.planners.amounts import CASES
from h2_pipeline.sources.planners.finding import PlannersTable
from h2_pipeline.sources.planners.request import counted, listed
from h2_pipeline.sources.planners.words import words
from h2_pipeline.sources.planners.years import SPAN
from h2_pipeline.sources.tables.cells import shown, text_of

_KEY = ["site", "series", "year"]
_TOTALS = {"total", "totals", "all", "sum", "overall", "subtotal", "gesamt"}
_ALTERNATIVES = {"scenario", "case", "pathway", "variant", "projection", "model", "sensitivity", "version"}
_SIDES = [{"supply", "production", "producer", "source"}, {"demand", "consumption", "consumer", "sink"}]
_REGISTER_SHARE = 0.8  # of its rows have a name of their own, if a table lists projects and not cases


def in_series(table: PlannersTable, entries: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """`entries` has a row for each amount, and `at`, its table row. Adds `series`; drops repeats."""
    entries = _without_repeats(table, entries, values)
    if "sector" not in table.roles:
        table.take("sector", *(i for i in table.fitting("sector") if table.values(i)))
    entries["series"] = _labels(table, entries, table.roles["sector"])
    if "sector" not in table.file.columns:
        for position in _further_kinds(table, entries):
            if (entries.duplicated(_KEY).any() and _parts_clashes(table, entries, position)) or _interleaves(
                table, entries, position
            ):
                table.take("sector", *table.roles["sector"], position)
                entries["series"] = _labels(table, entries, table.roles["sector"])
        _refuse_zigzags(table, entries)
    _refuse_totals(table, entries)
    entries = _in_steps(table, entries)
    _refuse_clashes(table, entries, values[0])
    return entries


def without_total(table: PlannersTable, entries: pd.DataFrame, amount: str) -> pd.DataFrame:
    """A plant may be called Total too, so the figures must also add the other sites up."""
    for site in entries["site"].unique() if entries["site"].nunique() > 2 else ():
        if _is_total(site):
            is_own = entries["site"] == site
            kg = entries[amount].groupby([entries["year"].fillna(0), is_own]).sum().unstack()
            if np.allclose(kg[True], kg[False], rtol=1e-3):
                table.file.receipt.add("left out", f"{shown(site)}, which is the sum of the other sites")
                return entries[~is_own]
    return entries


def _is_total(text: str) -> bool:
    return not _TOTALS.isdisjoint(words(text)[:1] + words(text)[-1:])


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def _cells(table: PlannersTable, entries: pd.DataFrame, position: int) -> pd.Series:
    texts = np.array([_folded(text) for text in table.text(position)], dtype=object)
    return pd.Series(texts[entries["at"]], index=entries.index, dtype=object)


def _without_repeats(table: PlannersTable, entries: pd.DataFrame, values: list[str]) -> pd.DataFrame:
    """An amount counts once if it is given twice, and no other column tells the two apart."""
    same = ["site", "year", *values, *(role for role in SPAN if role in entries)]
    if not entries.duplicated(same).any():
        return entries.copy()
    others = [*table.free(), *table.roles.get("sector", ())]
    is_repeat = entries[same].assign(**{f"#{i}": _cells(table, entries, i) for i in others}).duplicated()
    if rows := list(dict.fromkeys(entries["row"][is_repeat])):
        table.file.receipt.add("left out", f"{counted(len(rows), 'repeated row')}: {listed(rows)}")
    return entries[~is_repeat].copy()


def _labels(table: PlannersTable, entries: pd.DataFrame, positions: list[int]) -> pd.Series:
    labels = pd.Series("", index=entries.index, dtype=object)
    for position in positions:
        cells = _cells(table, entries, position)
        if (cells == "").any():  # a site's one sector may be written in its first row only
            given = cells.where(cells != "").groupby(entries["site"])
            has_clash = entries.duplicated(["site", "year"]).groupby(entries["site"]).transform("any")
            cells = cells.mask((given.transform("nunique") == 1) & ~has_clash, given.transform("first"))
        labels = cells if position == positions[0] else labels + ", " + cells
    return labels


def _further_kinds(table: PlannersTable, entries: pd.DataFrame) -> list[int]:
    """Columns that may part a site's rows: a kind, or the id in a register of projects."""
    if any(
        _ALTERNATIVES.intersection(words(table.labels[i])) and len(table.values(i)) > 1 for i in table.free()
    ):
        return []
    kinds = [i for i in table.fitting("kind") if not _are_alternatives(table.values(i))]
    is_register = entries["year"].isna().all() and entries["site"].nunique() >= _REGISTER_SHARE * len(entries)
    ids = [i for i in table.fitting("site") if is_register and roles.is_id(table.labels[i])]
    return [i for i in ids if len(table.values(i)) == len(table)][:1] or kinds


def _are_alternatives(values: list[str]) -> bool:
    found = [set(words(value)) for value in values]
    return sum(bool(own & (CASES | _ALTERNATIVES)) and "duty" not in own for own in found) > 1 or are_sides(
        values
    )


def are_sides(values: list[str]) -> bool:
    return all(side.intersection(map(str.casefold, values)) for side in _SIDES)


def _parts_clashes(table: PlannersTable, entries: pd.DataFrame, position: int) -> bool:
    parted = entries[_KEY].assign(part=_cells(table, entries, position))
    return bool(parted.duplicated().sum() < entries.duplicated(_KEY).sum())


def _interleaves(table: PlannersTable, entries: pd.DataFrame, position: int) -> bool:
    """Whether a column sorts one series into runs of years that overlap."""
    if entries["year"].isna().all() or len(table.values(position)) < 2:
        return False
    parted = entries[_KEY].assign(part=_cells(table, entries, position))
    runs = parted[parted["part"] != ""].groupby(["site", "series", "part"])["year"].agg(["min", "max"])
    runs = runs[runs["min"] < runs["max"]].sort_values("min")
    return bool((runs["min"] < runs.groupby(["site", "series"])["max"].shift()).any())


def _refuse_zigzags(table: PlannersTable, entries: pd.DataFrame) -> None:
    for position in table.free() if "year" in table and not entries.duplicated(_KEY).any() else ():
        is_label = not table.has_numbers(position) and roles.rank(table.labels[position], "remark") is None
        if is_label and _interleaves(table, entries, position):
            cause = (
                f"the column {shown(table.labels[position])} sorts a site's rows into several runs of years"
            )
            _ask_about(table, position, f"{cause} (`sector: null` under `columns` joins them)", None)


def _refuse_totals(table: PlannersTable, entries: pd.DataFrame) -> None:
    for position in table.roles["sector"]:
        values, label = table.values(position), table.labels[position]
        totals = [value for value in values if _is_total(value)]
        is_total = _cells(table, entries, position).isin([_folded(total) for total in totals])
        if totals and (is_total.groupby(entries["site"]).nunique() > 1).any():
            cause = f"{shown(totals[0])} under {shown(label)} would be added to its own parts"
            table.ask(cause, "To read the parts", where={label: [v for v in values if v not in totals]})


def _in_steps(table: PlannersTable, entries: pd.DataFrame) -> pd.DataFrame:
    """Undated rows whose spans do not overlap follow one another. Dated rows of a series share one span."""
    limits = [role for role in SPAN if role in entries]
    if limits and entries["year"].notna().any():
        for role in limits:
            table.distinct(entries, ["site", "series"], [role])
            entries[role] = entries.groupby(["site", "series"])[role].transform("first")
    elif len(limits) == 2:
        spans = entries.fillna({"start_year": -np.inf, "end_year": np.inf}).sort_values("start_year")
        follows = spans["start_year"] > spans.groupby(["site", "series"])["end_year"].shift()
        for index in follows.index[follows]:
            entries.loc[index, "series"] += f" from {spans['start_year'][index]:.0f}"
    return entries


def _refuse_clashes(table: PlannersTable, entries: pd.DataFrame, amount: str) -> None:
    clashing = entries[entries.duplicated(_KEY, keep=False)]
    for number, (_, group) in enumerate(clashing.groupby(_KEY, dropna=False, sort=False)):
        first, other = group.iloc[0], group.iloc[1]
        subject = ", ".join(text_of(first[name]) for name in _KEY if first[name] and pd.notna(first[name]))
        said = [f"{amount} {text_of(row[amount])}" for row in (other, first)]
        joint = "and" if said[0] == said[1] else "but"
        cause = f"{subject} has {said[0]} here, {joint} {said[1]} in row {first['row']}"
        unread = [*table.free(), *table.roles.get("start_year", ())] if number == 0 else []
        apart = [i for i in unread if (cells := table.text(i))[first["at"]] != cells[other["at"]]]
        if apart:
            position = min(
                apart,
                key=lambda i: (
                    not _ALTERNATIVES & set(words(table.labels[i])),
                    table.has_numbers(i),
                    len(table.values(i)),
                ),
            )
            _ask_about(
                table, position, f"{cause}; they differ under {shown(table.labels[position])}", other["row"]
            )
        else:
            table.refuse(other["row"], cause)


def _ask_about(table: PlannersTable, position: int, cause: str, row_number: int | None) -> None:
    label, values = table.labels[position], table.values(position)
    if _ALTERNATIVES.intersection(words(label)) or _are_alternatives(values):
        table.ask(cause, f"To read one of {listed(values)}", row_number, where={label: values[0]})
    else:
        sectors = [table.labels[i] for i in (*table.roles["sector"], position)]
        purpose = "To add such rows up (`where` would choose among them)"
        table.ask(cause, purpose, row_number, columns={"sector": sectors if len(sectors) > 1 else label})
