"""The examples' posteriors, computed without isard. Each maps a parameter to a summary, as in summaries.py."""

import csv
import json
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
RECORDED = Path(__file__).with_name("recorded.json")


def read_survey(name):
    return list(csv.DictReader(line for line in (EXAMPLES / name).read_text().splitlines() if line[0] != "#"))


def recorded(study):
    """A posterior that record.py made."""
    return json.loads(RECORDED.read_text())[study]
