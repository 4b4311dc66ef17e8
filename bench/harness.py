"""What the benchmarks share: building, running the program under a clock, and printing tables."""

import csv
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BENCH = ROOT / "bench"
EXAMPLES = ROOT / "examples"
# A folder that is already built, with the benchmarks. It is used as it is.
GIVEN_BUILD = os.environ.get("ISARD_BUILD")
BUILD = Path(GIVEN_BUILD).resolve() if GIVEN_BUILD else ROOT / "build"


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    processor_seconds: float

    def rows(self) -> list[dict[str, str]]:
        return list(csv.DictReader(self.output.splitlines()))


def build() -> None:
    if not GIVEN_BUILD:
        subprocess.run([ROOT / "scripts/build", "-DISARD_BUILD_BENCHMARKS=ON"], check=True, stdout=subprocess.DEVNULL)


def run(*words: object, folder: Path | None = None) -> Run:
    """Gives the command's wall time, peak memory, output and processor time. If it fails, so does the benchmark."""
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        # A child's own figure for its peak would start from the size of this process.
        done = subprocess.run(["/usr/bin/time", "-f", "%M %U %S", "-o", peak.name, *map(str, words)],
                              capture_output=True, text=True, cwd=folder)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{words} failed:\n{done.stderr}")
        kilobytes, user, system = map(float, peak.read().split())
        return Run(seconds, kilobytes * 1024 / 1e6, done.stdout, user + system)


def isard(*words: object) -> Run:
    return run(BUILD / "isard", *words)


def has_r_package(name: str) -> bool:
    if not shutil.which("Rscript"):
        return False
    return subprocess.run(["Rscript", "-e", f"library({name})"], capture_output=True).returncode == 0


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else 'An unnamed processor'}, {os.cpu_count()} cores"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()
