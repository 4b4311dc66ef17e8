"""Runs the commands in the examples' READMEs, and checks the examples against what is known of them."""

import re
import shlex

import pytest

NAMES = ["starter", "chamois", "chamois-ode", "johne", "parakeets", "eyam", "buffalo"]
SMALLER = {"chamois": ["--simulations", 20_000], "eyam": ["--simulations", 500_000]}
# The values at which the synthetic surveys were made; for Eyam, the ends of the exact intervals.
PESTIVIRUS = {"beta_T": [0.01], "beta_P": [0.48], "mu_T": [0.76]}
INSIDE = {"starter": {"beta": [6], "gamma": [3]}, "chamois": PESTIVIRUS, "chamois-ode": PESTIVIRUS,
          "eyam": {"contact": [0.0165, 0.02327], "removal": [2.722, 3.81]}}


@pytest.mark.parametrize("name", NAMES)
def test_the_commands_in_a_readme_work_on_a_new_copy(isard, name):
    isard("new", name, "--from", name)
    isard.folder /= name
    commands = list(map(shlex.split, re.findall(r"^isard (.*)", (isard.folder / "README.md").read_text(), re.M)))
    assert commands
    for words in commands:
        isard(*words, *(SMALLER.get(name, []) if words[0] == "fit" else []))
    for parameter, values in INSIDE.get(name, {}).items():
        row = next(row for row in isard.rows("table", "fit.h5") if row["parameter"] == parameter)
        assert float(row["q2.5"]) < min(values) and max(values) < float(row["q97.5"]), row


def test_the_buffalo_fit_is_the_posterior_that_quadrature_gives(isard):
    rows = isard.rows("fit", isard.examples / "buffalo" / "study.toml")
    # From bench/methods.py. A median's error is 1.25 sd / sqrt(effective size), and that size is over 3,000.
    for row, exact in zip(rows, [1.466, 0.677], strict=True):
        assert float(row["median"]) == pytest.approx(exact, abs=4.5 * 1.25 * float(row["sd"]) / 3000 ** 0.5)


def test_chamois_runs_fall_into_three_outcomes(isard):
    pam = isard.rows("outcomes", isard.examples / "chamois" / "study.toml", "--from", "1991-10-15", "--until",
                     "2031-10-15", "--observe", "seropositive", "--clusters", 3, "--show", "clusters")[-1]
    # The sizes from an independent implementation; both are samples of 400.
    for column, size in {"runs_1": 228, "runs_2": 122, "runs_3": 50}.items():
        assert int(pam[column]) == pytest.approx(size, abs=4.5 * (2 * size * (1 - size / 400)) ** 0.5)


def test_management_starts_only_once_the_virus_is_detected(isard):
    rows = isard.rows("scenarios", isard.examples / "chamois" / "management.toml", "--at", "1991-05-01,2000-10-15",
                      "--runs", 200)
    changes = [row for row in rows if row["observable"] == "abundance" and row["scenario"] != "nothing"]
    assert [float(row["difference"]) != 0 for row in changes] == [False, True] * 3
    assert float(changes[-1]["lower"]) > 0


def test_johnes_disease_has_no_iceberg_and_its_delays_keep_the_steady_state(isard):
    folder = isard.examples / "johne"
    rows = isard.rows("simulate", folder / "study.toml", "--from", 1, "--until", 50)
    assert all(float(row["subclinical_per_clinical"]) > float(row["silent_per_clinical"]) for row in rows)
    delayed = isard.rows("simulate", folder / "delay.model", "--engine", "ode", "--at", 200)[0]
    assert float(delayed["clinical"]) == pytest.approx(101.559, abs=0.001)
    longest = isard("simulate", folder / "delay.model", "--engine", "ode", "--at", 50, "--set", "tau_1=0.5")
    assert "has gone negative" in longest.stderr
