"""Recorded movements."""

import numpy as np
import pytest
from scipy import stats

MODEL = """start 2021-01-01
strata farm = a, b
strata age = calf, cow
states S, I
init S[a] = 40
init I[a] = 10
movements trade: "trade.csv" {}
"""


def counts(isard, table, more="", *flags):
    isard.write("m.model", MODEL.format(more))
    isard.write("trade.csv", table)
    return isard.rows("simulate", "m.model", "--at", 9, "--by", "farm,age", *flags)


@pytest.mark.parametrize("engine", ["binomial", "exact"])
def test_the_animals_are_picked_at_random(isard, engine):
    rows = counts(isard, "date,from,to,count\n2021-01-05,a,b,30\n", "", "--engine", engine, "--runs", 4000)
    sick = np.array([float(row["I"]) for row in rows if (row["farm"], row["age"]) == ("b", "cow")])
    exact = stats.hypergeom(100, 10, 30)
    for count in range(6):
        assert abs(np.mean(sick <= count) - exact.cdf(count)) < 4.5 * np.sqrt(0.25 / 4000)
    assert sum(float(row["S"]) + float(row["I"]) for row in rows if row["farm"] == "b") == 30 * 4000


def test_columns_and_the_model_narrow_who_moves(isard):
    table = "id,time,from,to,count,age\n1,2,a,b,8,cow\n2,3,new,b,5,calf\n3,3,b,out,2,cow\n4,10,a,out,1,all\n"
    rows = counts(isard, table, "from S into I", "--engine", "ode")
    assert [(float(row["S"]), float(row["I"])) for row in rows] == [(40, 10), (32, 10), (0, 5), (6, 0)]


def test_a_moved_animal_keeps_its_stage(isard):
    rows = counts(isard, "time,from,to,count\n4,a,b,100\n", "\nflow end: I -> S after 9 in 4 stages",
                  "--engine", "ode")
    assert float(rows[-1]["I"]) == pytest.approx(10 * stats.gamma.sf(9, 4, scale=9 / 4), rel=1e-5)


@pytest.mark.parametrize("engine", ["binomial", "exact", "ode"])
def test_rows_that_ask_for_too_many_are_counted(isard, engine):
    counts(isard, "time,from,to,count\n1,a,b,60\n2,a,b,60\n3,a,out,1\n")
    message = isard("simulate", "m.model", "--at", 9, "--runs", 3, "--engine", engine).stderr
    assert "In 3 of 3 runs" in message and "6 rows" in message and "trade.csv:3" in message and "60 of 40" in message
    isard.write("m.model", MODEL.format("\nparam k = 1\nobserve y = k * N[b]"))
    isard.write("y.csv", "time,value\n5,100\n")
    isard.write("study.toml", 'model = "m.model"\n[priors]\nk = "uniform(0, 2)"\n[[data]]\nfile = "y.csv"\n'
                'observe = "y"\nnoise = "poisson"\n')
    assert "trade.csv:3" in isard("fit", "study.toml", "--simulations", 2000, "--engine", engine).stderr
    assert "trade.csv:3" in isard("sensitivity", "study.toml", "--of", "y", "--at", 5, "--samples", 64).stderr


@pytest.mark.parametrize("row, words", [
    ("2021-01-05,a,c,3", "'c' is not a level"), ("2021-01-05,a,cow,3", "two strata"), ("2020-01-05,a,b,3", "before"),
    ("2021-01-05,a,b,2.5", "number of animals"), ("2021-01-05,a,b,", "not a number"), ("5/1/21,a,b,3", "date_format"),
    ("2021-01-05,new,b,3", "into S[young]"), ("2021-01-05,out,b,3", "'new'"), ("2021-01-05,a,b,3,4", "5 fields"),
    ("2021-01-05,new,out,3", "name a level"), ("2021-01-05,,b,3", "no 'from'")])
def test_a_bad_row_is_refused_at_its_line(isard, row, words):
    isard.write("trade.csv", f"date,from,to,count\n2021-01-04,a,b,1\n{row}\n")
    message = isard("check", isard.write("m.model", MODEL.format("")), code=2).stderr
    assert "trade.csv:3" in message and words in message, message
