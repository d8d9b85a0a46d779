"""A sweep file, or the `--vary` options of a command -> a `Sweep`."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

from h2_pipeline import limits
from h2_pipeline.errors import Fault, Faults, InputError, suggestion
from h2_pipeline.scenario.values import LARGEST_NUMBER
from h2_pipeline.sources.yaml_files import read_yaml, read_yaml_value
from h2_pipeline.study.sweeps.designs import Design, Span, Sweep, evenly_spaced
from h2_pipeline.study.sweeps.keys import takes_whole_numbers

OPTION = "--vary"
SUFFIXES = (".yaml", ".yml")
_FILE_KEYS = ("scenario", "description", "design", "vary", "points", "seed")
_SPAN_KEYS = {"from", "to", "steps"}
_THOUSANDS = re.compile(r"(^|,)[1-9][0-9]{0,2},0[0-9]{2}(,|$)")


def sweep_of_options(scenario: str, options: Sequence[str], name: str | None = None) -> Sweep:
    """A grid. Each option is `key=value,value`, with the values written as in a scenario file."""
    faults, choices = Faults(), dict[str, list[Any]]()
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if not (key and text):
            faults.add(OPTION, option, "expected KEY=VALUE,VALUE, as in demand.scale=0.5,1")
        elif key in choices:
            faults.add(OPTION, key, "is given twice; put all its values in one list")
        elif _THOUSANDS.search(text):
            faults.add(OPTION, key, "commas part the values, so write a number without them, as in 1.7e6")
        else:
            with faults.collecting():
                choices[key] = _typed_values(key, text)
    faults.raise_any()
    name = name or f"{scenario} by {' and '.join(choices)}"
    return _within_limit(OPTION, Sweep(name=name, scenario=scenario, keys=list(choices), choices=choices))


def sweep_files_in(data_raw: Path) -> dict[str, Path]:
    files = sorted((data_raw / "sweeps").glob("[!.~]*"))
    return {file.stem: file for file in files if file.suffix.lower() in SUFFIXES and file.is_file()}


def read_sweep(path: Path, name: str, root: Path) -> Sweep:
    file = _SweepFile(path)
    data = file.data
    for key in data:
        if key not in _FILE_KEYS:
            file.fault("unknown key" + suggestion(key, _FILE_KEYS), key)
    if isinstance(data.get("scenario"), bool) or not isinstance(data.get("scenario"), str | int):
        file.fault("expected the name of the scenario to vary", "scenario")
    design, designs = data.get("design", "grid"), get_args(Design)
    if design not in designs:
        file.fault(f"expected one of {', '.join(designs)}{suggestion(design, designs)}", "design")
        file.faults.raise_any()  # what the other keys should hold depends on it
    sampled = design == "latin_hypercube"
    samples, seed = file.sampling(sampled)
    varied = file.varied(sampled)
    file.faults.raise_any()
    sweep = Sweep(
        name=name,
        scenario=str(data["scenario"]),
        design=design,
        description=str(data.get("description") or ""),
        keys=list(varied),
        choices={key: values for key, values in varied.items() if not isinstance(values, Span)},
        spans={key: values for key, values in varied.items() if isinstance(values, Span)},
        samples=samples,
        seed=seed,
        file=(path.relative_to(root) if path.is_relative_to(root) else path).as_posix(),
    )
    return _within_limit(path, sweep)


class _SweepFile:
    def __init__(self, path: Path) -> None:
        self.path, self.faults = path, Faults()
        document = read_yaml(path, self.faults)
        self.data, self._lines = document.data, document.lines

    def fault(self, cause: str, *key: str) -> None:
        line = self._lines.get(key)
        self.faults.add(self.path, f"line {line}, " * bool(line) + ".".join(key), cause)

    def sampling(self, sampled: bool) -> tuple[int, int]:
        if sampled:
            samples = self._whole(self.data.get("points"), 1, "points")
            return samples, self._whole(self.data.get("seed", 0), 0, "seed")
        for key in ("points", "seed"):
            if key in self.data:
                self.fault("has no effect without design: latin_hypercube", key)
        return 0, 0

    def varied(self, sampled: bool) -> dict[str, list[Any] | Span]:
        section = self.data.get("vary")
        if not (isinstance(section, dict) and section):
            self.fault("expected lines such as `demand.scale: [0.5, 1]` below it", "vary")
            return {}
        return {str(key): self._values(str(key), given, sampled) for key, given in section.items()}

    def _values(self, key: str, given: Any, sampled: bool) -> list[Any] | Span:
        if isinstance(given, list) and given:
            return _plain(given)
        if not (isinstance(given, dict) and {"from", "to"} <= set(given) <= _SPAN_KEYS):
            cause = "expected a list of values, or {from: LOW, to: HIGH}, after the whole dotted key"
            self.fault(cause, "vary", key)
            return []
        span = Span(given["from"], given["to"])
        if wrong := _span_fault(key, span):
            self.fault(wrong, "vary", key)
            return []
        if sampled:
            if "steps" in given:
                self.fault("has no effect in a Latin hypercube, which has `points`", "vary", key, "steps")
            return span
        steps = self._whole(given.get("steps", 2), 2, "vary", key, "steps")
        if steps > limits.SWEEP_POINTS:
            self.fault(f"is more than the limit of {limits.SWEEP_POINTS:,} points", "vary", key, "steps")
            return []
        return evenly_spaced(key, span, steps)

    def _whole(self, value: Any, least: int, *key: str) -> int:
        if _is_number(value) and value == int(value) and value >= least:
            return int(value)
        found = "it is missing" if value is None else f"found {value!r:.60}"
        self.fault(f"expected a whole number, at least {least}; {found}", *key)
        return least


def _span_fault(key: str, span: Span) -> str | None:
    if not all(map(_is_number, span)):
        return "`from` and `to` must be numbers"
    if span.low >= span.high:
        return "`from` must be below `to`"
    if takes_whole_numbers(key) and any(end != int(end) for end in span):
        return "this key takes whole numbers, so `from` and `to` must be whole"
    return None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= LARGEST_NUMBER


def _typed_values(key: str, text: str) -> list[Any]:
    try:
        values = read_yaml_value(f"[{text}]")
    except InputError as error:
        raise InputError(*(Fault(OPTION, key, fault.cause) for fault in error.faults)) from None
    if not (isinstance(values, list) and values):
        raise InputError(Fault(OPTION, key, "expected values parted by commas"))
    return _plain(values)


def _plain(values: list[Any]) -> list[Any]:
    """As they come back from the warehouse: the keys of a map are text, and so are NaN and infinity."""
    return json.loads(json.dumps(values), parse_constant=str)


def _within_limit(source: str | Path, sweep: Sweep) -> Sweep:
    if sweep.size > limits.SWEEP_POINTS:
        count = f"{sweep.size:,}" if sweep.size < 1e15 else f"about 1e{math.log10(sweep.size):.0f}"
        cause = f"{count} points are more than the limit of {limits.SWEEP_POINTS:,}"
        raise InputError(Fault(source, "", cause))
    return sweep
