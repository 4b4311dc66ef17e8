"""The simulate command."""

from models import SIR

LEAP_YEAR = """start 2000-02-28
strata a = x, y
states S
init S[y] = 4
observe n = N
"""


def test_simulate_gives_dates_strata_and_the_same_runs_on_any_threads(isard):
    model = isard.write("m.model", LEAP_YEAR)
    assert isard("simulate", model, "--until", "2000-02-29", "--by", "a").stdout == (
        "run,time,date,a,n\n1,0,2000-02-28,x,0\n1,0,2000-02-28,y,4\n1,1,2000-02-29,x,0\n1,1,2000-02-29,y,4\n")
    times = [row["time"] for row in isard.rows("simulate", model, "--until", 0.35, "--every", 0.1)]
    assert times == ["0", "0.1", "0.2", "0.3", "0.35"]
    words = ["simulate", isard.write("sir.model", SIR), "--at", 20, "--runs", 700, "--threads"]
    assert isard(*words, 1).stdout == isard(*words, 3).stdout
    assert "sir.model:8: at time 0" in isard("simulate", "sir.model", "--at", 5, "--set", "beta=-1", code=2).stderr
