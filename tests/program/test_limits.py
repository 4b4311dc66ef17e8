"""Input past a limit is refused within a cap on memory and on processor time."""

import resource
import subprocess
import zipfile

import pytest

STATES = """states S
init S = 1
"""
MODELS = {
    "limit of 2 MB": "#" * 3_000_000,
    "nested more than 100": STATES + "observe x = " + "(" * 100_000 + "1" + ")" * 100_000,
    "terms long": STATES + "observe x = " + "S + " * 100_000 + "1",
    "nested more than 1000": (STATES + "".join(f"let a{i} = a{i + 1}\n" for i in range(5000))
                              + "let a5000 = S\nobserve x = a0"),
    "at most 10000 cells": "".join(f"strata s{i} = a{i}_1 .. a{i}_1000\n" for i in range(9)) + STATES,
    "at most 100000 compartments": "strata a = a1 .. a10000\nstates " + ", ".join(f"S{i}" for i in range(999)),
    "too large once": "strata a = a1 .. a3000\n" + STATES + "observe x = " + "sum(i in a, " * 4 + "S[i]" + ")" * 4,
    "the limit is 1e+08": "step 1e-9\n" + STATES,
    "the limit is 500000": "step 1e-4\n" + STATES + "observe x = lag(S, 99)",
    "at most 1000 times": STATES + "every 1e-9:\n    add 1 to S",
    "has grown past the limit": STATES + "flow f: new -> S total 1000 * S",
}


def refusal(isard, *words):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    done = subprocess.run([isard.path, *words, "--threads", "1"], cwd=isard.folder, capture_output=True, text=True,
                          preexec_fn=cap)
    assert done.returncode == 2, done.stderr[:500]
    assert len(done.stderr) < 1000
    return done.stderr


@pytest.mark.parametrize("problem", MODELS)
def test_models(isard, problem):
    assert problem in refusal(isard, "simulate", isard.write("m.model", MODELS[problem]), "--at", "100")


def test_requests(isard):
    model = isard.write("m.model", STATES)
    assert "limit of 2 MB" in refusal(isard, "check", "/dev/zero")
    assert "over 2000000 times" in refusal(isard, "simulate", model, "--until", "1e7")
    assert "values in memory" in refusal(isard, "outcomes", model, "--until", "9", "--runs", "1e9")
    assert "from 1 to 4000000000" in refusal(isard, "fit", isard.small_study(), "--simulations", "1e10")


def test_studies_and_tables(isard):
    assert "points in a row" in refusal(isard, "check", isard.write("s.toml", "a." * 100_000 + "b = 1"))
    assert "nested" in refusal(isard, "check", isard.write("s.toml", "a = " + "[" * 100_000))
    study = isard.small_study()
    for text, problem in [("1" * (33 << 20), "limit of 32 MB"), ("," * (30 << 20), "at most 5,000,000 cells")]:
        isard.write("sero.csv", text)
        assert problem in refusal(isard, "check", study)
    with zipfile.ZipFile(isard.folder / "sero.csv", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        bomb.writestr("xl/workbook.xml", " " * (200 << 20))
    assert "unpacks to over 128 MB" in refusal(isard, "check", study)
