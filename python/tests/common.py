"""A small synthetic study, and help with other processes."""

import json
import os
import sys
import time
from pathlib import Path

import pandas as pd

import isard

LIMIT = 60 * int(os.environ.get("ISARD_SLOWDOWN", "1"))

MODEL = """
time in years
start 2010-01-01
step 1 / 200
states S, I, R
infected I
param beta = 6
param gamma = 3
init S = 490
init I = 10
flow infection: S -> I at beta * I / N
flow recovery: I -> R at gamma
observe seropositive = R / N
"""

SURVEY = pd.DataFrame({"date": pd.to_datetime(["2010-07-15", "2011-01-20"]), "tested": [50, 60], "positive": [6, 27]})


def environment():
    """In which another Python imports the package under test."""
    paths = [str(Path(isard.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def wait_for(condition):
    """The test's time limit ends the wait."""
    while not condition():
        time.sleep(0.01)


def mock_program(monkeypatch, messages=(), printed="", code=0, version="0.2.0"):
    """Stands in for the program, to give what the real one does not. It writes its arguments into words.txt."""
    lines = "".join((each if isinstance(each, str) else json.dumps(each)) + "\n" for each in messages)
    path = Path(f"mock-{len(list(Path().glob('mock-*')))}").resolve()
    path.write_text(f"""#!{sys.executable} -IS
import sys
if sys.argv[1] == "--version":
    print("isard {version} (mock)")
    sys.exit()
open("words.txt", "w", encoding="utf-8").write("\\n".join(sys.argv[1:]))
sys.stderr.write({lines!a})
print({printed if isinstance(printed, str) else json.dumps(printed)!a})
sys.exit({code})
""")
    path.chmod(0o755)
    monkeypatch.setenv("ISARD", str(path))
