"""Each command, as a user meets it."""

import fcntl
import json
import math
import os
import pty
import re
import select
import struct
import termios

import numpy as np
import pytest

SIR = """states S, I, R
infected I
param beta = 0.3
param gamma = 0.1
param twice = 2 * gamma
init S = 999
init I = 1
flow infection: S -> I at beta * I / N
flow recovery: I -> R at twice / 2
observe recovered = R
"""


def by(rows, key):
    return {row[key]: row for row in rows}


def test_every_command_has_help_with_an_example(isard):
    commands = re.findall(r"^  ([a-z0-9]+)  ", isard("--help").stdout, re.M)
    assert len(commands) == 17
    manual = (isard.root / "docs" / "commands.md").read_text()
    for command in commands:
        text = isard(command, "--help").stdout
        assert re.search(rf"Examples?:\n  isard {command} ", text)
        assert [flag for flag in re.findall(r"--[a-z-]+", text) if flag not in manual] == []
    assert re.search(r"commit \S+\)\nvector target: \S+", isard("--version").stdout)


@pytest.mark.parametrize("words, problem", [
    (["fti"], "did you mean 'fit'?"),
    (["fit", "study.toml", "--simulation", "9"], "did you mean '--simulations'?"),
    (["fit", "study.toml", "--simulations", "-5"], "not a whole number"),
    (["fit", "study.toml", "--thresholds", "1,", "2"], "not"),
    (["fit", "study.toml", "--thresholds", "150"], "out of range"),
    (["fit", "study.toml", "--set", "kk=1"], "did you mean 'k'?"),
    (["fit", "study.toml", "--format", "cvs"], "did you mean 'csv'?"),
    (["fit", "study.toml", "-o", "m.model", "--force"], "one of the inputs"),
    (["fit", "study.toml", "-o", "nowhere/fit.h5"], "its folder exists"),
    (["fit", "studdy.toml"], "did you mean 'study.toml'?"),
    (["fit", "m.model"], "needs a study file"),
    (["simulate", "m.model"], "--until"),
    (["simulate", "m.model", "--at", "15/10/2012"], "YYYY-MM-DD"),
    (["simulate", "m.model", "--at", "1", "--by", "ages"], "did you mean 'age'?"),
    (["r0", "m.model"], "infected"),
])
def test_bad_input_ends_with_code_2_and_writes_nothing(isard, words, problem):
    isard.small_study()
    before = sorted(isard.folder.iterdir())
    done = isard(*words, code=2)
    assert problem in done.stderr and done.stdout == ""
    assert sorted(isard.folder.iterdir()) == before


def test_fit_warns_keeps_its_output_and_speaks_every_format(isard):
    done = isard("fit", isard.small_study(), "--simulations", "2e3", "--format", "json", "--quiet")
    assert "note:" not in done.stderr
    assert re.search(r"runs failed.*m\.model:7: at time 0 the rate of 'infection' .* is -1, with k = 0\.9", done.stderr)
    assert "Under 100 particles" in json.loads(done.stdout)["warnings"][1]
    before = (isard.folder / "study.h5").read_bytes()
    assert "--force" in isard("fit", "study.toml", code=2).stderr
    assert (isard.folder / "study.h5").read_bytes() == before
    assert r"factor{[}adult{]}" in isard("table", "study.h5", "--format", "latex").stdout
    assert r"| factor\[adult\] |" in isard("table", "study.h5", "--format", "markdown").stdout


FIGURES = r"[\d,]+ of 1,000,000,000, [\d,]+ a second"


# The figures' length depends on the speed, but at any speed they fit in 80 columns and not in 40.
@pytest.mark.parametrize("columns, opening",
                         [(120, r"\[ {20}\] " + FIGURES), (80, r"\[ {5,20}\] " + FIGURES), (40, "0%")])
def test_a_terminal_of_any_width_shows_the_time_left(isard, columns, opening):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    isard.start("fit", isard.small_study(), "--simulations", "1e9", stderr=theirs)
    os.close(theirs)
    shown = ""
    while not (first_line := re.search("\r([^\r\n]+)\x1b\\[K", shown)):
        assert select.select([ours], [], [], 30)[0], "nothing was shown"
        shown += os.read(ours, 1000).decode()
    assert re.fullmatch(opening + r", \d[\w ]+ left", first_line[1])
    assert len(first_line[1]) < columns


def test_simulate_gives_dates_strata_and_the_same_runs_on_any_threads(isard):
    model = isard.write("m.model", "start 2000-02-28\nstrata a = x, y\nstates S\ninit S[y] = 4\nobserve n = N")
    assert isard("simulate", model, "--until", "2000-02-29", "--by", "a").stdout == (
        "run,time,date,a,n\n1,0,2000-02-28,x,0\n1,0,2000-02-28,y,4\n1,1,2000-02-29,x,0\n1,1,2000-02-29,y,4\n")
    times = [row["time"] for row in isard.rows("simulate", model, "--until", 0.35, "--every", 0.1)]
    assert times == ["0", "0.1", "0.2", "0.3", "0.35"]
    words = ["simulate", isard.write("sir.model", SIR), "--at", 20, "--runs", 700, "--threads"]
    assert isard(*words, 1).stdout == isard(*words, 3).stdout
    assert "sir.model:8: at time 0" in isard("simulate", "sir.model", "--at", 5, "--set", "beta=-1", code=2).stderr


def test_r0_has_elasticities_and_is_never_one_bare_number_with_seasons(isard):
    model = isard.write("sir.model", SIR)
    assert float(by(isard.rows("r0", model), "quantity")["R0"]["value"]) == pytest.approx(3)
    found = {row["parameter"]: float(row["elasticity"]) for row in isard.rows("r0", model, "--show", "elasticities")}
    assert found == pytest.approx({"beta": 1, "gamma": -1, "twice": -1})
    season = "start 2001-01-01\nseason wet = 1 Jun .. 31 Jul\n"
    isard.write(model, season + SIR.replace("at beta", "at (1 + wet) * beta"))
    course = {row["quantity"]: float(row["value"]) for row in isard.rows("r0", model)}
    frozen = "R0 with the rates frozen on 2001-"
    assert course == pytest.approx({frozen + "01-01": 3, frozen + "06-01": 6, frozen + "08-01": 3})
    assert isard.rows("r0", model, "--at", "2001-07-04")[0]["quantity"] == frozen + "07-04"


def test_outcomes_gives_the_exact_chance_and_time_of_fade_out(isard):
    model = isard.write("m.model", "states I\ninfected I\non 3:\n    add 1 to I\nflow r: I -> out at 0.1")
    rows = by(isard.rows("outcomes", model, "--until", 13, "--runs", 500, "--clusters", 2), "quantity")
    chance = 1 - math.exp(-1)
    error = math.sqrt(chance * (1 - chance) / 500)
    assert float(rows["probability of fade-out"]["value"]) == pytest.approx(chance, abs=4.5 * error)
    within = rows["probability of fade-out within 4 days of arrival"]
    assert float(within["value"]) == pytest.approx(1 - math.exp(-0.4), abs=4.5 * error)
    # The median of the days that are at most 10, where the distribution passes 0.5 between days 3 and 5.
    assert 3 <= float(rows["median days from arrival to fade-out"]["value"]) <= 5


def test_a_long_range_of_dates_keeps_to_one_day_of_the_year(isard):
    model = isard.write("m.model", "start 2001-01-01\nstates I\ninit I = 9\nflow r: I -> out at 0.001\nobserve n = I")
    rows = isard.rows("outcomes", model, "--from", "2001-10-15", "--until", "2020-10-15", "--show", "courses")
    assert {row["date"] for row in rows} == {f"{year}-10-15" for year in range(2001, 2021)}


def test_scenarios_share_seeds_and_follow_derived_parameters(isard):
    isard.write("sir.model", SIR)
    study = isard.write("s.toml", 'model = "sir.model"\n[scenarios]\nsame = { beta = 0.3 }\na = { gamma = 0.2 }\n'
                                  "b = { twice = 0.4 }")
    rows = by([r for r in isard.rows("scenarios", study, "--at", 30, "--runs", 300) if r["observable"] == "recovered"],
              "scenario")
    assert list(rows) == ["baseline", "same", "a", "b"]
    assert (rows["same"]["lower"], rows["same"]["upper"]) == ("0", "0")
    assert rows["a"]["mean"] == rows["b"]["mean"] and float(rows["a"]["upper"]) < 0


def test_scenarios_and_predictions_run_over_the_posterior(isard):
    study = isard.small_study('[scenarios.none]\n"factor[adult]" = 0\n')
    isard("fit", study, "--simulations", 5000, "--thresholds", 2, "--engine", "ode")
    k = np.array([float(row["k"]) for row in isard.rows("export", "study.h5")])
    row = isard.rows("scenarios", "study.h5", "--at", 3, "--runs", 100)[1]
    assert float(row["mean"]) == pytest.approx(np.mean(1 - np.exp(-3 * k)) / 2, rel=1e-5)

    rows = isard.rows("predict", "study.h5", "--at", 10, "--runs", 100)
    assert sum(float(r["distance_share"] or 0) for r in rows) == pytest.approx(1)
    future = [r for r in rows if r["of"] == "model" and r["series"] == "immune [young]"]
    assert [r["runs"] for r in future] == ["replay", "fresh"]
    assert [float(r["median"]) for r in future] == pytest.approx(2 * [np.median(1 - np.exp(-10 * k))], rel=1e-5)


def test_sensitivity_of_a_product(isard):
    isard.write("sir.model", SIR.replace("twice / 2", "1 / gamma"))
    study = isard.write("s.toml", 'model = "sir.model"\n[priors]\nbeta = "uniform(0, 1)"\ngamma = "uniform(0, 1)"')
    rows = by(isard.rows("sensitivity", study, "--of", "R0", "--samples", 1000), "source")
    for name, exact in (("first_order", 3 / 7), ("total", 4 / 7)):
        error = (float(rows["beta"]["first_upper"]) - float(rows["beta"]["first_lower"])) / 3.92
        assert float(rows["beta"][name]) == pytest.approx(exact, abs=4.5 * error)
    assert rows["(chance)"]["total"] == "0"


def test_import_and_its_adjustment_match_numpy(isard):
    random = np.random.default_rng(1)
    theta = random.gamma(3, size=2000)
    statistics = np.log(theta)[:, None] + random.normal(size=(2000, 2)) * [0.3, 5]
    lines = [f'"{i + 1}",{s[0]!r},{t!r},{s[1]!r}' for i, (t, s) in enumerate(zip(theta.tolist(), statistics.tolist()))]
    isard.write("t.csv", '"","a","theta","b"\n' + "\n".join(lines))
    isard("import", "t.csv", "--observed", isard.write("o.csv", "b;a\n2;1,5"), "--parameters", "theta", "-o", "f.h5")
    gaps = statistics - [1.5, 2]
    scales = 1.4826 * np.median(abs(statistics - np.median(statistics, axis=0)), axis=0)
    distance = np.hypot(*(gaps / scales).T)
    kept = np.argsort(distance)[:200]
    weights = 1 - (distance[kept] / distance[kept[-1]]) ** 2
    design = np.c_[np.ones(200), gaps[kept]]
    slopes = np.linalg.solve(design.T * weights @ design, design.T * weights @ np.log(theta[kept]))[1:]
    rows = isard.rows("export", "f.h5", "--threshold", 10, "--adjust", "linear", "--transform", "theta=log")
    np.testing.assert_allclose([float(r["theta"]) for r in rows], theta[kept] * np.exp(-gaps[kept] @ slopes))
    np.testing.assert_allclose([float(r["weight"]) for r in rows], weights / weights.sum(), atol=1e-15)


def test_compare_prefers_the_right_model_and_validate_ends_in_sentences(isard):
    isard("fit", isard.small_study(), "-o", "free.h5", "--simulations", 3000)
    isard("fit", "study.toml", "-o", "slow.h5", "--simulations", 1000, "--set", "k=0.02")
    assert float(isard.rows("compare", "free.h5", "slow.h5", "--trials", 5)[0]["probability"]) > 0.99
    text = isard("validate", "free.h5", "--thresholds", 5, "--trials", 20).stdout
    assert re.search(r"The data say (much|a good deal) about k:", text) and text.endswith(").\n")
    isard.write("sero.csv", "time,tested,positive\n2,20,6")
    isard("fit", "study.toml", "-o", "other.h5", "--simulations", 100)
    assert "different data" in isard("compare", "free.h5", "other.h5", code=2).stderr
