"""The product with default settings against the plain baseline, case by case, to the same proven gap."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.cases import REFERENCE
from benchmarks.measuring import Measure, measure_baseline, measure_product
from h2_pipeline_tests.problems import CASES, expected_range

_GAP = 0.001
_TOLERANCE = 1e-5  # of the solvers, as a share of the LCOH
_COLUMNS = f"{'build s':>9}{'solve s':>9}{'MB':>6}{'$/kg':>9}{'gap':>8}"


def main(names: Sequence[str] = REFERENCE) -> list[str]:
    """Prints the table, and returns what was wrong with the answers."""
    print(f"{'':<17}{'baseline':>47} |{'product':>41} |")
    print(f"{'case':<17}{'in':>6}{_COLUMNS} |{_COLUMNS} |{'ratio':>7}{'by CPU':>8}")
    ratios, faults = [], []
    for name in names:
        baseline, product = measure_baseline(name), measure_product(name, repeats=3)
        ratios.append((baseline.seconds / product.seconds, baseline.cpu_seconds / product.cpu_seconds))
        figures = f"{_figures(baseline)} |{_figures(product)} |{ratios[-1][0]:>7.1f}{ratios[-1][1]:>8.1f}"
        print(
            f"{name:<17}{baseline.solver:>6}{figures}" + ("" if baseline.proven else " at least"), flush=True
        )
        faults += [f"{name}: {fault}" for fault in wrong_answers(name, product, baseline)]
    wall, cpu = zip(*ratios, strict=True)
    print(
        f"geometric mean {geometric_mean(wall):.1f} (by CPU {geometric_mean(cpu):.1f}); least {min(wall):.1f}"
    )
    return faults


def wrong_answers(name: str, product: Measure, baseline: Measure) -> Iterator[str]:
    yield from product.violations
    if not product.proven:
        yield f"the gap is {product.gap:.3%}"
    if product.lower_bound_usd_per_kg > baseline.lcoh_usd_per_kg * (1 + _TOLERANCE):
        yield "the baseline has a plan below the product's bound"
    if baseline.lower_bound_usd_per_kg > product.lcoh_usd_per_kg * (1 + _TOLERANCE):
        yield "the product has a plan below the baseline's bound"
    if (CASES / name / "expected.json").exists():
        least, greatest = expected_range(name, _GAP)
        if not least <= product.lcoh_usd_per_kg <= greatest:
            yield f"the LCOH is outside the expected {least:.5f} to {greatest:.5f}"


def _figures(run: Measure) -> str:
    times = f"{run.build_seconds:>9.3f}{run.seconds - run.build_seconds:>9.3f}"
    return f"{times}{run.peak_mb:>6.0f}{run.lcoh_usd_per_kg:>9.4f}{run.gap:>8.3%}"
