"""The whole chain in two minutes: `texas_chain` beside `solver.method: plain`, then other maps to 3%."""

from collections.abc import Sequence

from benchmarks.trunk import HEAD, line

OTHER_MAPS = ("chain_11", "chain_12", "chain_13")  # none of these was used in tuning


def main(names: Sequence[str] = ("texas_chain", *OTHER_MAPS)) -> list[str]:
    print(HEAD)
    faults = []
    for name in names:
        ways = [{}, {"solver.method": "plain"}] if name == "texas_chain" else [{"solver.gap": 0.03}]
        faults += [fault for keys in ways for fault in line(name, {"solver.time_limit_s": 120} | keys)]
    return faults
