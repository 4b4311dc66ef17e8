import importlib
import linecache
import os
import random
import subprocess
import sys
import threading
from pathlib import Path

import cloudpickle
import numpy as np
import pandas as pd
import pytest

import isard
from common import environment
from isard._simulator import WORKER, simulator_command


def study_of(statistics, priors={"centre": "uniform(-5, 5)"}):
    return isard.Study(priors=priors, statistics=statistics, fit={"distance": "euclidean", "thresholds": [10]})


def batch(function, rows="seed,x\n7,0.5\n"):
    """Runs the worker as the program does."""
    command = simulator_command(function, Path.cwd())
    return subprocess.run(command, shell=True, input=rows, capture_output=True, encoding="utf-8")


def test_a_closure_gives_the_known_posterior():
    animals = 5
    fit = isard.fit(study_of({"average": 1.2}), simulations=5000, thresholds=4,
                    simulator=lambda centre, rng: {"average": rng.normal(centre, 1, animals).mean()})
    # The posterior is normal(1.2, 0.447), and the prior has mean 0 and sd 2.9. The limits are 4 standard errors,
    # and the tolerance of 0.2 adds 0.2² / 3 to the variance.
    draws = isard.read_fit(fit.path).draws()["centre"]
    assert draws.mean() == pytest.approx(1.2, abs=4 * 0.447 / 200 ** 0.5)
    assert draws.std() == pytest.approx((0.2 + 0.2**2 / 3) ** 0.5, abs=4 * 0.447 / 400 ** 0.5)


def test_odd_names_lists_integers_and_failed_runs():
    def simulator(n, **others):
        return {"cases": range(n, n + 2), 'é, "b"': None if n == 1 else others["k"] * 0}

    study = study_of({"cases": [3, 4], 'é, "b"': 0}, {"n": "integer(1, 4)", "k": "uniform(0, 1)"})
    with pytest.warns(isard.IsardWarning, match="failed"):
        assert set(isard.fit(study, simulator=simulator, simulations=200).draws()["n"]) == {3}


def test_a_bare_nan_fails_one_run_even_the_first_or_only_one_of_its_batch():
    def simulator(x):
        return np.nan if x < 1 else {"a": x, "b": 0}

    assert batch(simulator, "seed,x\n8,0\n7,2\n").stdout == '"a","b"\nNA\n2.0,0.0\n'
    assert batch(lambda x: np.float32("nan")).stdout == batch(simulator).stdout == "NA\nNA\n"


def test_each_run_is_seeded():
    def simulator(x, seed, rng):
        return {"a": [random.random(), np.random.random(), rng.random(), seed, x]}

    lines = batch(simulator, "seed,x\n8,0\n7,0.30000000000000004\n").stdout.splitlines()
    assert [float(cell) for cell in lines[2].split(",")] == [
        random.Random(7).random(), np.random.RandomState(7).random(), np.random.default_rng(7).random(), 7, 0.1 + 0.2]


def test_functions_that_were_imported_from_random_are_seeded():
    gauss, uniform, normal = random.gauss, random.random, np.random.normal
    lines = batch(lambda x: {"a": [gauss(0, 1), uniform(), normal()]}).stdout.splitlines()
    own = random.Random(7)
    assert [float(cell) for cell in lines[1].split(",")] == [
        own.gauss(0, 1), own.random(), np.random.RandomState(7).normal()]


def test_prints_stay_out_of_the_table_and_pandas_is_not_loaded():
    def simulator(x):
        import ctypes
        print("from Python")
        ctypes.CDLL(None).puts(b"from C")
        os.system("echo from a child")
        return {"pandas": "pandas" in sys.modules}

    done = batch(simulator)
    assert done.stdout == '"pandas"\n0.0\n'
    assert sorted(done.stderr.splitlines()) == ["from C", "from Python", "from a child"]


def test_an_exception_shows_the_users_line_and_the_parameters():
    with pytest.raises(isard.IsardError, match=r"(?s)centre / 0.*ZeroDivisionError.*seed=\d+, centre=") as caught:
        isard.fit(study_of({"a": 1}), simulations=100, simulator=lambda centre: {"a": centre / 0})
    assert "in main" not in str(caught.value)


@pytest.mark.parametrize("function, says", [
    (lambda x: x, "must return a dict"), (lambda x: {"a": "1"}, "must be a number"),
    (lambda x: {"a": [1], "a1": 2}, "twice"), (lambda x: {f"a{x}": 1}, "Only some runs"),
    (lambda x: {"a": pd.DataFrame([[7, 8]])}, "must be a number"), (lambda x: {"a": np.complex64(1j)}, "be a number"),
    (lambda params, seed: {}, "by name: seed, x. To have the parameters as one dict"),
    (lambda x: len(x), "in <lambda>"), (lambda x: sys.exit(0), "SystemExit")])
def test_wrong_results_are_refused(function, says):
    done = batch(function, "seed,x\n7,1\n8,2\n")
    assert done.returncode == 1 and says in done.stderr


def test_a_module_is_used_as_it_was_imported(monkeypatch):
    Path("edited.py").write_text("def simulator(x):\n    return {'a': 1}\n")
    monkeypatch.syspath_prepend(os.getcwd())
    simulator = importlib.import_module("edited").simulator
    Path("edited.py").write_text("def simulator(x):\n    return {'a': 200}\n")
    assert batch(simulator).stdout == '"a"\n1.0\n'


def test_a_value_that_was_set_in_a_module_reaches_the_worker(monkeypatch):
    Path("herd_settings.py").write_text("size = 1\n")
    monkeypatch.syspath_prepend(os.getcwd())
    settings = importlib.import_module("herd_settings")
    settings.size = 500
    assert batch(lambda x: {"a": settings.size}).stdout == '"a"\n500.0\n'


def test_settings_that_do_not_reach_the_worker_give_a_warning(monkeypatch):
    Path("farm").mkdir()
    Path("farm/__init__.py").write_text("""
import numpy
size, rates, ages, names, other = 1, {"a": [1]}, numpy.zeros(2000), {"x", "y", "z"}, object()
herd = [size]
herd.append(herd)
class Pen:
    size = 1
""")
    Path("late.py").write_text("size = 1\n")
    monkeypatch.syspath_prepend(os.getcwd())
    farm, late = map(importlib.import_module, ["farm", "late"])

    def simulator(centre, rng):
        import late
        return {"a": rng.normal(centre) + farm.size + late.size}

    def warnings():
        fit = isard.fit(study_of({"a": 1}), simulator=simulator, simulations=20, force=True, quiet=True, threads=1)
        return [text for text in fit.warnings if "does not see" in text]

    assert warnings() == []
    farm.size = farm.rates["a"][0] = farm.ages[1000] = farm.Pen.size = late.size = 500
    with pytest.warns(isard.IsardWarning, match="of farm.size, farm.rates, farm.ages, farm.Pen, late.size, since"):
        assert len(warnings()) == 1


def test_a_scripts_names_are_not_compared_with_the_workers():
    Path("script.py").write_text("""
import isard
parameter = 3
isard.fit(isard.Study(priors={"x": "uniform(0, 1)"}, statistics={"a": 1}), simulator=lambda x: {"a": x}, simulations=9)
""")
    done = subprocess.run([sys.executable, "script.py"], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0 and "does not see" not in done.stderr


def test_a_thread_copies_modules_while_another_finishes(monkeypatch):
    Path("shared_settings.py").write_text("size = 1\n")
    monkeypatch.syspath_prepend(os.getcwd())
    importlib.import_module("shared_settings")
    copied = []

    class Second:
        def __call__(self):
            pass

        def __reduce__(self):
            second_has_begun.set()
            first_has_ended.wait()
            copied.append("shared_settings" in cloudpickle.list_registry_pickle_by_value())
            return int, ()

    class First(Second):
        def __reduce__(self):
            second.start()
            second_has_begun.wait(0.3)  # It should not begin, so this only gives it the chance.
            return int, ()

    second_has_begun, first_has_ended = threading.Event(), threading.Event()
    second = threading.Thread(target=simulator_command, args=(Second(), Path.cwd()), daemon=True)
    simulator_command(First(), Path.cwd())
    first_has_ended.set()
    second.join()
    assert copied == [True]


def test_a_module_with_a_c_library_is_imported_by_the_worker(monkeypatch):
    Path("lib").mkdir()
    Path("lib/compiled.py").write_text(
        "import ctypes\nlibc = ctypes.CDLL(None)\ndef simulator(x):\n    return {'a': libc.abs(-3)}\n")
    monkeypatch.syspath_prepend(Path("lib").resolve())
    assert batch(importlib.import_module("compiled").simulator).stdout == '"a"\n3.0\n'


def test_a_worker_that_imports_a_fit_does_not_start_it():
    Path("unguarded.py").write_text("""
import ctypes, isard
libc = ctypes.CDLL(None)
def simulator(x):
    return {"a": libc.abs(1)}
isard.fit(isard.Study(priors={"x": "uniform(0, 1)"}, statistics={"a": 1}), simulator=simulator, threads=1,
          distance="euclidean")
""")
    done = subprocess.run([sys.executable, "-c", "import unguarded"], env=environment(), capture_output=True, text=True)
    assert done.returncode == 1 and "starts a fit when it is imported" in done.stderr


def test_a_traceback_has_the_lines_of_a_notebooks_cell(monkeypatch):
    cell, names = "def simulator(x):\n    return x.herd\n", {"__name__": "__main__"}
    monkeypatch.setitem(linecache.cache, "/no/cell.py", (len(cell), 1.0, cell.splitlines(True), "/no/cell.py"))
    exec(compile(cell, "/no/cell.py", "exec"), names)
    assert "return x.herd" in batch(names["simulator"]).stderr


def test_a_command_as_words_or_as_text():
    script = Path("it's $a.py")
    script.write_text("""
import csv, sys
print("a")
for row in csv.DictReader(sys.stdin):
    print(float(row["centre"]) + int(sys.argv[1]))
""")
    study = study_of({"a": 1})
    words = isard.fit(study, simulator=[sys.executable, "-S", script, 2], simulations=200).draws()
    text = isard.fit(study, simulator=f"'{sys.executable}' -S \"it's \\$a.py\" 2", simulations=200, force=True).draws()
    # The nearest tenth of the prior lies within about 0.5 of -1.
    assert words.equals(text) and words["centre"].between(-2, 0).all()


def test_no_file_beside_the_worker_hides_a_standard_module():
    # The worker's folder is first on its path. Debian has _csv built in, but conda and pyenv load it from a file.
    assert not {path.stem for path in WORKER.parent.glob("*.py")} & sys.stdlib_module_names
