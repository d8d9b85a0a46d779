"""Measure speed and memory. The exit status is 1 if an answer is wrong; a slow one is only reported."""

import argparse
import os
import sys
from importlib import import_module

# A part is a module with a `main()` that prints its table and may return a list of what was wrong.
PARTS = {
    "speed": "six Texas cases against a plain transcription of the model",
    "variations": "the same on seeded other counties and prices",
    "scale": "250 and 2,500 sites with ten plants",
    "trunk": "trunk networks",
    "commands": "run and sql, against the time to import their libraries",
    "chain": "the whole chain",
    "accelerators": "each accelerator against a solve without it",
    "hedge": "hedged plans of 12 and 100 futures",
    "sweep": "200 points of S1",
}


def main(arguments: list[str] | None = None) -> int:
    listing = "parts:\n" + "\n".join(f"  {part:<12}{about}" for part, about in PARTS.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog=listing,
        formatter_class=argparse.RawTextHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--cases", nargs="+", metavar="NAME", help="such as texas_near, seed_7 or sites_1000")
    asked = parser.parse_args(arguments)
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    if asked.cases and asked.parts not in [
        [part] for part in ("speed", "variations", "scale", "trunk", "chain", "hedge")
    ]:
        parser.error("--cases goes with exactly one of speed, variations, scale, trunk, chain and hedge")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    faults = []
    for part in asked.parts or PARTS:
        print(f"\n{part}: {PARTS[part]}", flush=True)
        run = import_module(f"benchmarks.{part}").main
        faults += (run(asked.cases) if asked.cases else run()) or []
    print("", *(f"WRONG {fault}" for fault in faults), sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
