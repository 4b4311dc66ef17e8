"""Input past each limit of docs/limits.md is refused by name, within a cap on memory and on processor time."""

import os
import re
import resource
import subprocess

import pytest

from limit_cases import LIMITS

# A build that is not optimised needs more.
SECONDS = 5 * int(os.environ.get("ISARD_SLOWDOWN", 1))
MEMORY = 2 * 10 ** 9
NUMBER = re.compile(r"\b\d+(?:[,.·]\d+)*[⁻⁰¹²³⁴-⁹]*(?: million)?")
SLOW = pytest.mark.skipif("ISARD_SLOW_LIMITS" not in os.environ, reason="set ISARD_SLOW_LIMITS to run it")


def capped(isard, files, words, seconds=SECONDS):
    """Unlike the time on a clock, processor time hardly grows on a busy machine."""
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    for name, content in files.items():
        (isard.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    threads = [] if "--threads" in words else ["--threads", "1"]
    done = subprocess.run([isard.path, *map(str, words), *threads], cwd=isard.folder, capture_output=True, text=True,
                          preexec_fn=cap)
    for name in files:
        (isard.folder / name).unlink()  # pytest keeps its folders, and some files are large
    assert done.returncode >= 0, f"ended by the signal {-done.returncode}, with a cap of {seconds} s"
    return done


def refusal(isard, files, words, seconds=SECONDS):
    done = capped(isard, files, words, seconds)
    assert done.returncode == 2, done.stderr[:500]
    assert len(done.stderr) < 1000
    return done.stderr


def case(limit, size):
    return pytest.param(limit, size, id=f"{limit.row[:30]}: {size}", marks=[SLOW] if limit.is_slow else [])


def test_the_page_and_the_cases_have_the_same_limits(isard):
    page = (isard.root / "docs" / "limits.md").read_text(encoding="utf-8")
    rows = [row for row in re.findall(r"^\| (.+) \| (.+) \|$", page, re.MULTILINE) if row != ("What", "At most")]
    documented = {(what, number) for what, most in rows for number in NUMBER.findall(most) or [most]}
    assert documented == {(limit.row, limit.number) for limit in LIMITS}


@pytest.mark.parametrize("limit, size", [case(limit, size) for limit in LIMITS for size in limit.beyond])
def test_input_beyond_a_limit_is_refused_by_name(isard, limit, size):
    message = refusal(isard, *limit.make(size), SECONDS * (24 if limit.is_slow else 1))
    assert re.search(limit.says + r"(?!\d)", message, re.MULTILINE), message


@pytest.mark.parametrize("limit, size", [case(limit, limit.within) for limit in LIMITS if limit.within is not None])
def test_input_at_a_limit_is_taken(isard, limit, size):
    done = capped(isard, *limit.make(size))
    assert done.returncode == 0, done.stderr[:500]


def test_nested_studies(isard):
    assert "points in a row" in refusal(isard, {"s.toml": "a." * 100_000 + "b = 1"}, ["check", "s.toml"])
    assert "nested" in refusal(isard, {"s.toml": "a = " + "[" * 100_000}, ["check", "s.toml"])
