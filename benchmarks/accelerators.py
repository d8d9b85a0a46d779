"""What each accelerator earns: cases that did not guide it, solved with it and without."""

from benchmarks.trunk import HEAD, line

_LIMIT_S = 30
_SMALL_FLEET = {"solver.gap": 0.0002}
_TRIALS = [
    ("seed_210", {}, ["lagrangian_pruning"]),
    ("seed_211", {}, ["lagrangian_pruning"]),
    ("seed_212", _SMALL_FLEET, ["quick_branching"]),
    ("seed_213", _SMALL_FLEET, ["quick_branching"]),
    ("seed_110", {"network": "trunk"}, ["annealing", "cut_sets"]),
    ("chain_14", {}, ["annealing", "cut_sets"]),
]


def main() -> list[str]:
    print(HEAD)
    return [
        fault
        for name, keys, accelerators in _TRIALS
        for without in ("", *accelerators)
        for fault in line(name, keys | {"solver.time_limit_s": _LIMIT_S}, without)
    ]
