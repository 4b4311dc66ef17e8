#!/usr/bin/python3 -B
"""Prints the tables of docs/performance.md: isard's speed beside plain loops and the R peers, on one core.

It fails if two programs' results disagree. With ISARD_BUILD=FOLDER it uses that build as it is.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from harness import build, machine
from herds import HERDS
from parts import engines, fits, measles, movements
from parts.speeds import vector_target

PARTS: dict[str, Callable[[Path, argparse.Namespace], None]] = {
    "measles": lambda folder, given: measles.posterior(folder, given.cases, given.effective_size,
                                                       {"dust2": given.seeds, "pomp": given.pomp_seeds}),
    "chamois": lambda folder, given: fits.chamois(folder),
    "filter": lambda folder, given: measles.one_filter(folder, given.cases),
    "engines": lambda folder, given: engines.engines(),
    "movements": lambda folder, given: movements.against_siminf(folder, given.herds),
    "growth": lambda folder, given: movements.ten_times(folder, given.herds),
    "threads": lambda folder, given: fits.two_threads(folder),
}
NEED_CASES = ("measles", "filter")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--cases", type=lambda text: Path(text).resolve(), metavar="MEASLES.csv",
                        help="the weekly cases of measles in Consett in 1948, in the columns week and cases")
    parser.add_argument("--effective-size", type=int, default=400, help="of the measles posterior; 400 by default")
    parser.add_argument("--seeds", type=int, default=3, help="measles fits by isard and by dust2; 3 by default")
    parser.add_argument("--pomp-seeds", type=int, default=1, help="those by pomp, which take minutes; 1 by default")
    parser.add_argument("--herds", type=int, default=HERDS, help=f"for movements and growth; {HERDS} by default")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}; choose from {', '.join(PARTS)}")
    if given.cases and not given.cases.is_file():
        parser.error(f"there is no file {given.cases}")
    if min(given.seeds, given.pomp_seeds) < 1 or given.herds < 10:
        parser.error("it needs at least one seed and ten herds")
    return given


def main() -> None:
    given = arguments()
    build()
    print(f"{machine()}, with {vector_target()}.\n", flush=True)
    failed = []
    for name in given.parts or PARTS:
        print(f"## {name}\n", flush=True)
        if name in NEED_CASES and not given.cases:
            print("Skipped, since it needs --cases.\n")
            continue
        start = time.perf_counter()
        # A long run should not lose its later parts to one failure.
        try:
            with tempfile.TemporaryDirectory() as folder:
                PARTS[name](Path(folder), given)
        except SystemExit as failure:
            print(f"{failure}\n", file=sys.stderr)
            failed.append(name)
        print(f"This part took {time.perf_counter() - start:.0f} s.\n", flush=True)
    if failed:
        raise SystemExit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
