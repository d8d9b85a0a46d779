"""The speed benchmark on seeded other counties and prices, where the baseline is the only second opinion."""

from collections.abc import Sequence

from benchmarks import speed

SEEDS = tuple(f"seed_{seed}" for seed in range(200, 206))  # none of these was used in tuning


def main(names: Sequence[str] = SEEDS) -> list[str]:
    return speed.main(names)
