"""Help, and the refusal of bad commands and flags."""

import re

import pytest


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
