"""Input that could overflow a stack, a terminal or the machine's threads."""

import re
import resource

import pytest

DEEP = {
    "quoted parts": ".".join(['"a,b"'] * 40_000) + " = 1",
    "header": "[" + ".".join(["'#'"] * 40_000) + "]",
    "tables in tables": "a = " + ("{ x = 1, " + "a." * 150 + "a = ") * 250 + "1" + " }" * 250,
    "header and key": "[[" + "a." * 150 + "a]]\n" + "b." * 150 + "b = 1",
    "after strings": """a = { b = '''x'''', c = "\\"", d = '\\', """ + "e." * 40_000 + "e = 1 }",
}


@pytest.mark.parametrize("kind", DEEP)
def test_deep_toml_is_refused_at_its_line(isard, kind):
    error = isard("check", isard.write("s.toml", "# it's deep\n" + DEEP[kind]), code=2).stderr
    assert f"s.toml:{2 + DEEP[kind].count(chr(10))}: this is nested more than 200" in error


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_points_and_brackets_in_comments_text_and_numbers_are_no_nesting(isard, quote):
    marks = "." * 300 + "[{" * 300
    percents = ", ".join(f"{i}.5" for i in list(range(99)) * 3)
    text = (isard.folder / isard.small_study(f"[fit]\nthresholds = [{percents}]")).read_text()
    title = quote + ("\n" if len(quote) == 3 else "") + marks + quote
    isard("check", isard.write("study.toml", f"#{marks}\ntitle = {title} #{marks}\n{text}"))


def test_too_many_threads_are_refused(isard, monkeypatch):
    fit = ["fit", isard.small_study(), "--simulations", 300]
    assert "from 1 to 4096" in isard(*fit, "--threads", 100_000, code=2).stderr
    for number in ("100000", "4294967296"):
        monkeypatch.setenv("OMP_NUM_THREADS", number)
        assert f"OMP_NUM_THREADS is {number}" in isard(*fit, code=2).stderr
    isard(*fit, "--threads", 2)


def test_threads_that_cannot_start_are_a_plain_error(isard, monkeypatch):
    monkeypatch.setenv("ASAN_OPTIONS", "help=1")
    if "AddressSanitizer" in isard("--version").stderr:
        pytest.skip("the sanitizer needs all the address space")

    def cap():
        resource.setrlimit(resource.RLIMIT_STACK, (8 << 20, 8 << 20))
        resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))

    process = isard.start("fit", isard.small_study(), "--threads", 4096, preexec_fn=cap)
    assert re.search(r"error: this machine cannot start \d+ threads.*\n  help: .*--threads", process.communicate()[1])
    assert process.returncode == 1 and not (isard.folder / "study.h5.draft").exists()


def test_control_characters_are_written_out(isard):
    cell, shown = "a\x1b[2J\x9b\u202eb", r"a\x1B[2J\u009B\u202Eb"
    study = isard.small_study()
    isard.write("sero.csv", f"time,age,tested,positive\n2,{cell},20,6\n")
    error = isard("check", study, code=2).stderr
    assert f"'{shown}'" in error and f"| 2,{shown},20,6" in error
    cell, shown = "a\x9b\u202eb", r"a\u009B\u202Eb"
    isard.write("sero.csv", f"time,pen,tested,positive,{cell}\n2,{cell},20,6,x\n")
    isard.write(study, (isard.folder / study).read_text() + '[units]\nname = "pen"')
    done = isard("check", study)
    assert shown in done.stdout and shown in done.stderr
    everything = error + done.stdout + done.stderr + isard("check", study, "--format", "markdown").stdout
    assert everything.replace("\n", "").isprintable()
