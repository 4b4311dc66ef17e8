#!/usr/bin/env python3
"""Measures isard's own time for each simulation of an outside simulator. The data are synthetic."""

import shlex
import statistics
import tempfile
from pathlib import Path

import harness

SIMULATIONS = 200_000
REPEATS = 3
MOST_MICROSECONDS = 20

# It does next to nothing, so that its own time cannot hide isard's.
AWK = """BEGIN { FS = OFS = "," }
NR == 1 { for (i = 1; i <= width; ++i) printf "s%d%s", i, i < width ? "," : "\\n"; next }
{ for (i = 1; i <= width; ++i) printf "%.15g%s", $(2 + i % (NF - 1)) + $1 * i % 1009 / 1009, i < width ? "," : "\\n" }
"""


def own_times(folder: Path, parameters: int, width: int, method: str) -> tuple[float, float]:
    """Processor and wall time in microseconds: the whole fit's, less the simulator's for the same rows in one start."""
    priors = "".join(f'p{i} = "uniform(0, 10)"\n' for i in range(parameters))
    (folder / "study.toml").write_text(f"[priors]\n{priors}[statistics]\nsynthetic = true\ns = {[5.5] * width}\n")
    (folder / "model.awk").write_text(AWK)
    simulator = ["awk", "-v", f"width={width}", "-f", str(folder / "model.awk")]
    fit = ["fit", folder / "study.toml", "-o", folder / "fit.h5", "--force", "--threads", 1, "--method", method,
           "--simulations", SIMULATIONS, "--simulator"]
    harness.isard(*fit, shlex.join(["sh", "-c", 'tee -a "$0" | "$@"', str(folder / "seen.csv"), *simulator]))
    header, *lines = (folder / "seen.csv").read_text().splitlines()
    (folder / "seen.csv").unlink()
    rows = [line for line in lines if line != header]
    (folder / "rows.csv").write_text("\n".join([header, *rows]) + "\n")
    pairs = [(harness.isard(*fit, shlex.join(simulator)),
              harness.run("sh", "-c", '"$@" > /dev/null', "sh", *simulator, folder / "rows.csv"))
             for _ in range(REPEATS)]
    each = 1e6 / len(rows)
    return (each * statistics.median(whole.processor_seconds - alone.processor_seconds for whole, alone in pairs),
            each * statistics.median(whole.seconds - alone.seconds for whole, alone in pairs))


def main() -> None:
    harness.build()
    print(f"{harness.machine()}; {SIMULATIONS:,} simulations on one thread\n")
    with tempfile.TemporaryDirectory() as folder:
        cases = [(*sizes, method) for sizes in [(1, 1), (5, 20)] for method in ("rejection", "smc")]
        times = [own_times(Path(folder), *case) for case in cases]
    harness.print_table(["Parameters", "Statistics", "Method", "Processor time", "Wall time"],
                        ([*map(str, case), *(f"{time:.1f} µs" for time in pair)] for case, pair in zip(cases, times)))
    if max(time for pair in times for time in pair) >= MOST_MICROSECONDS:
        raise SystemExit(f"That is not under {MOST_MICROSECONDS} µs.")


if __name__ == "__main__":
    main()
