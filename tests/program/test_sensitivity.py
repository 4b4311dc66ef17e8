"""The sensitivity command, against exact Sobol indices."""

import pytest

from models import SIR

STUDY = """model = "sir.model"
[priors]
beta = "uniform(0, 1)"
gamma = "uniform(0, 1)"
"""


def test_sensitivity_of_a_product(isard):
    isard.write("sir.model", SIR.replace("twice / 2", "1 / gamma"))
    study = isard.write("s.toml", STUDY)
    rows = isard.rows_by("source", "sensitivity", study, "--of", "R0", "--samples", 1000)
    for name, exact in (("first_order", 3 / 7), ("total", 4 / 7)):
        error = (float(rows["beta"]["first_upper"]) - float(rows["beta"]["first_lower"])) / 3.92
        assert float(rows["beta"][name]) == pytest.approx(exact, abs=4.5 * error)
    assert rows["(chance)"]["total"] == "0"
