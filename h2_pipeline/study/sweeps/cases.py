"""A scenario with some keys changed -> its problem, with a note of everything that was read for it."""

import json
import random
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from h2_pipeline.errors import Fault, Faults, InputError, RunError, shown_path
from h2_pipeline.scenario import FROM_DATA
from h2_pipeline.study.files import digest
from h2_pipeline.study.preparing import COUNTY_TABLES, PRICE_TABLES, Prepared, prepare
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.designs import Sweep
from h2_pipeline.study.sweeps.keys import unknown_entry
from h2_pipeline.study.sweeps.reading import OPTION

_MOST_TRIED = 100  # points, in looking for a valid one


@dataclass(frozen=True)
class Case:
    scenario: str
    varied: Mapping[str, Any]


class InputsChangedError(RunError):
    """Some cases would rest on the old file and some on the new."""


class Inputs(BaseModel):
    """What a set of results rests on. It can be checked without preparing each case again."""

    request: str
    scenarios: dict[str, str]
    tables: dict[str, str]
    files: dict[str, str]  # those that scenarios name
    schedule_solve_id: str | None = None

    def still_hold(self, survey: Survey) -> bool:
        try:
            files = survey.raw.hashes_of(survey.project.root / file for file in self.files)
            return (
                list(files.values()) == list(self.files.values())
                and self.scenarios == {name: _scenario_digest(survey, name) for name in self.scenarios}
                and self.tables == {name: digest(survey.raw[name].file_hashes) for name in self.tables}
            )
        except (InputError, OSError):
            return False


class CaseReader:
    def __init__(self, survey: Survey, *, without_futures: str | None = None) -> None:
        """The cases of the scenario `without_futures` stand in place of its futures, if it has any."""
        self._survey, self._without_futures = survey, without_futures
        self._bases: dict[str, Prepared] = {}
        self._file_hashes: dict[str, str] = {}
        self._reads_prices = False

    def base(self, scenario: str) -> Prepared:
        if scenario not in self._bases:
            self._bases[scenario] = self._noted(_as_it_is(self._survey, scenario))
        return self._bases[scenario]

    def prepare(self, case: Case) -> Prepared:
        base = self.base(case.scenario)
        drops_futures = base.futures and case.scenario == self._without_futures
        if not case.varied:
            return base.unhedged if drops_futures else base
        # Unless a case chooses prices of its own, the scenario's settings show any change in those it uses.
        chooses = any(key.startswith(("prices", "dollar_year", "*")) for key in case.varied)
        self._reads_prices |= chooses or FROM_DATA in json.dumps(case.varied)
        overrides = {"futures": None, "hedge": None, **case.varied} if drops_futures else case.varied
        return self._noted(prepare(base.scenario.path, self._survey.raw, overrides))

    def check(self, sweep: Sweep) -> None:
        """Refuse a key that is valid at no point, as a misspelt one is. Other faults fail single points."""
        base, faults, points = self.base(sweep.scenario), Faults(), sweep.points()
        if sweep.scenario != self._without_futures:
            base.refuse_futures("a sweep")
        source = self._survey.project.root / sweep.file if sweep.file else OPTION
        for key in sweep.keys:
            if cause := unknown_entry(base.problem.settings, key):
                faults.add(source, key, cause)
        faults.raise_any()
        for keys in [[key] for key in sweep.keys] if sweep.design == "one_at_a_time" else [sweep.keys]:
            cases = [Case(sweep.scenario, point.varied) for point in points if keys[0] in point.varied]
            for fault in self._faults_unless_one_is_valid(cases):
                of_a_value = fault.file == base.scenario.path and not fault.where.startswith("line ")
                faults.add(source if of_a_value else fault.file, fault.where, fault.cause)
        faults.raise_any()

    def inputs(self, request: str, schedule_solve_id: str | None = None) -> Inputs:
        """What the cases that have been prepared rest on."""
        raw, read = self._survey.raw, self._file_hashes
        of_tables: dict[str, Mapping[str, str]] = {}
        for name in (*COUNTY_TABLES, *PRICE_TABLES):
            with suppress(InputError):
                if raw[name].file_hashes.keys() <= read.keys():
                    of_tables[name] = raw[name].file_hashes
        covered = {file for files in of_tables.values() for file in files}
        return Inputs(
            request=request,
            scenarios={name: _scenario_digest(self._survey, name) for name in self._bases},
            tables={
                name: digest(files)
                for name, files in of_tables.items()
                if files and (name in COUNTY_TABLES or self._reads_prices)
            },
            files={
                file: sha256
                for file, sha256 in read.items()
                if file not in covered and not file.lower().endswith((".yaml", ".yml"))
            },
            schedule_solve_id=schedule_solve_id,
        )

    def _faults_unless_one_is_valid(self, cases: Sequence[Case]) -> Iterable[Fault]:
        first: tuple[Fault, ...] = ()
        for case in [cases[0], *random.Random(0).sample(cases[1:], min(len(cases), _MOST_TRIED) - 1)]:
            try:
                self.prepare(case)
            except InputError as error:
                first = first or error.faults
            else:
                return ()
        return first

    def _noted(self, prepared: Prepared) -> Prepared:
        for file, sha256 in prepared.file_hashes.items():
            if self._file_hashes.setdefault(file, sha256) != sha256:
                raise InputsChangedError(
                    f"{shown_path(file)} changed meanwhile. Run it again: the solves so far are kept"
                )
        return prepared


def request_digest(*sweeps: Sweep, more: Any = None) -> str:
    return digest(
        [[sweep.model_dump(mode="json", exclude={"description", "file"}) for sweep in sweeps], more]
    )


def _as_it_is(survey: Survey, scenario: str) -> Prepared:
    outcome = survey.outcome(scenario)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _scenario_digest(survey: Survey, scenario: str) -> str:
    """Of what a scenario means, so that a comment changes nothing. A case may use a key that is idle here."""
    prepared = _as_it_is(survey, scenario)
    settings = prepared.problem.settings
    keys = settings.model_dump(mode="json", exclude={"description", "on_demand"}, exclude_defaults=True)
    return digest([prepared.fingerprint, keys])
