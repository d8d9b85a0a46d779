"""Hedged plans from an empty record, own plans included, beside the plain extensive form in HiGHS."""

import json
import os
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import h2_pipeline as h2
from h2_pipeline.store import Warehouse
from h2_pipeline.study.hedging import hedge_on
from h2_pipeline.study.sweeps.batch import Batch
from h2_pipeline.study.workers import Workers
from h2_pipeline_tests.problems import CASES

_CASE = CASES / "texas_hedged"
_WORKERS = 2


def _drawn(count: int) -> dict[str, Any]:
    """Over the range of the case's own futures."""
    random, futures = np.random.default_rng(count), dict.fromkeys(h2.load_scenario(_CASE).futures)
    for number in range(count):
        level, price = random.uniform(0.05, 1.5), random.uniform(0.62, 1.6)
        overrides = {
            "demand.scale": {2025: 1, 2030: max(level, 0.5), 2040: level},
            "trucks.liquid_truck.conditioning_usd_per_kg": 1.62 * price,
            "trucks.lohc_trailer.conditioning_usd_per_kg": 0.95 * price,
        }
        futures[f"drawn_{number}"] = {"probability": 1 / count, "overrides": overrides}
    return {"futures": futures, "solver.gap": 0.01, "solver.time_limit_s": 600}


_RUNS = {
    "plain": lambda: {"solver.method": "plain", "solver.name": "highs", "solver.time_limit_s": 900},
    "auto": dict,
    "averse": lambda: {"hedge.risk_weight": 0.5},
    "100_futures": lambda: _drawn(100),
}


def main(names: Sequence[str] = tuple(_RUNS)) -> list[str]:
    """Prints the table, and returns what was wrong."""
    print(f"{'texas_hedged':<14}{'s':>6}{'CPU s':>7}{'MB':>6}{'objective $M':>14}{'gap':>8}{'ratio':>7}")
    expected, faults, seconds = json.loads((_CASE / "expected.json").read_text()), [], {}
    for name in names:
        prepared = h2.load_scenario(_CASE, _RUNS[name]())
        began, began_cpu, memory = time.perf_counter(), sum(os.times()[:4]), _Memory()
        with tempfile.TemporaryDirectory() as folder, Workers(_WORKERS) as pool:
            hedged = hedge_on(Batch(Warehouse(Path(folder)), pool, name), prepared)
        seconds[name], plan = time.perf_counter() - began, hedged.plan
        effort = f"{seconds[name]:>6.0f}{sum(os.times()[:4]) - began_cpu:>7.0f}{memory.peak_mb():>6.0f}"
        ratio = f"{seconds['plain'] / seconds[name]:>7.1f}" if name == "auto" and "plain" in seconds else ""
        print(f"{name:<14}{effort}{plan.objective_usd / 1e6:>14.1f}{plan.gap:>8.2%}{ratio}", flush=True)
        faults += [f"{name}: {violation}" for violation in hedged.violations]
        allowed_usd = (2 * prepared.problem.settings.solver.gap + expected["accuracy"]) * expected[
            "scale_usd"
        ]
        is_known = name in ("plain", "auto") and plan.status == "optimal"
        if is_known and abs(plan.objective_usd - expected["objective_usd"]) > allowed_usd:
            faults.append(f"{name}: its objective is not the expected ${expected['objective_usd']:,}")
    return faults


class _Memory(threading.Thread):
    """Of this process and its workers together, looked at five times a second."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._ended, self._peak = threading.Event(), 0
        self.start()

    def run(self) -> None:
        while not self._ended.wait(0.2):
            with suppress(psutil.Error):
                processes = [psutil.Process(), *psutil.Process().children()]
                self._peak = max(self._peak, sum(process.memory_info().rss for process in processes))

    def peak_mb(self) -> float:
        self._ended.set()
        return self._peak / 1e6
