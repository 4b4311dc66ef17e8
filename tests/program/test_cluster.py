"""Ranks and shards must give what one process gives."""

import os
import signal
import subprocess

import pytest

import outside


def start_mpirun(isard, *words):
    if "MPI: yes" not in isard("--version").stdout:
        pytest.skip("this build has no MPI")
    settings = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1"}
    if os.geteuid() == 0:
        settings.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    isard.started.append(subprocess.Popen(["mpirun", *map(str, words)], cwd=isard.folder, text=True,
                                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=os.environ | settings))
    return isard.started[-1]


def mpirun(isard, ranks, *words):
    process = start_mpirun(isard, "-n", ranks, isard.path, *words)
    stdout, stderr = process.communicate(timeout=200)
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


@pytest.mark.parametrize("flags", [["--distance", "euclidean"], ["--method", "smc"]])
def test_one_two_and_three_ranks_give_one_table(isard, flags):
    words = ["fit", isard.small_study(), "--simulations", 30_001, "--force", "--format", "csv", *flags]
    expected = isard(*words).stdout, isard("export", "study.h5").stdout
    for ranks in (1, 2, 3):
        done = mpirun(isard, ranks, *words, "--threads", 2)
        assert (done.stdout, isard("export", "study.h5").stdout) == expected, done.stderr


@pytest.mark.parametrize("method", ["rejection", "smc"])
def test_every_rank_starts_an_outside_simulator(isard, method):
    change = 'open("rank-" + os.environ.get("OMPI_COMM_WORLD_RANK", "none"), "w")'
    words = [*outside.fit_words(isard, change), "--method", method, "--simulations", 2000, "--force"]
    assert mpirun(isard, 3, *words, "--threads", 1).stdout == isard(*words).stdout
    assert len(list(isard.folder.glob("rank-[012]"))) == 3


def test_a_simulator_that_fails_on_one_rank_stops_them_all(isard):
    done = mpirun(isard, 2, *outside.fit_words(isard, 'assert os.environ["OMPI_COMM_WORLD_RANK"] == "0", "no R here"'))
    assert done.returncode == 2 and "rank 1: the simulator failed" in done.stderr and "no R here" in done.stderr


def test_bad_input_ends_every_rank_with_one_message(isard):
    done = mpirun(isard, 3, "fit", isard.small_study("oops = 1"))
    assert done.returncode == 2 and done.stderr.count("unknown key 'oops'") == 1


def test_ranks_may_differ_only_in_their_threads(isard):
    words = ["fit", isard.small_study(), "--simulations", 300]
    done = mpirun(isard, 2, *words, ":", "-n", 1, isard.path, *words, "--seed", 2)
    assert done.returncode == 2 and "rank 2 has 'fit study.toml --simulations 300 --seed 2'" in done.stderr
    assert not list(isard.folder.glob("study.h5*"))
    assert mpirun(isard, 1, *words, "--threads", 2, ":", "-n", 1, isard.path, *words, "--threads=1").returncode == 0


@pytest.mark.parametrize("ranks", [[0, 1], [1]])
def test_sigterm_to_any_ranks_gives_a_clean_stop(isard, ranks):
    words = ["fit", isard.small_study(), "--step", 0.01, "--threads", 1, "--simulations"]
    each = [["-n", 1, "sh", "-c", f'echo $$ > {rank}.pid; exec "$0" "$@"', isard.path, *words, 3_000_000]
            for rank in (0, 1)]
    process = start_mpirun(isard, *each[0], ":", *each[1])
    isard.wait_for_file(process, "study.h5.journal", 20_000)
    for rank in ranks:
        os.kill(int((isard.folder / f"{rank}.pid").read_text()), signal.SIGTERM)
    error = process.communicate(timeout=200)[1]
    assert process.returncode == 128 + signal.SIGTERM and not (isard.folder / "study.h5.journal").exists()
    saved = error.split("the fit was stopped, with ")[1].split()[0].replace(",", "")
    assert isard.rows("table", "study.h5") == isard.rows(*words, saved, "-o", "short.h5")


@pytest.mark.parametrize("distance", ["chi-square", "euclidean", "learned"])
def test_merged_shards_give_the_same_fit(isard, distance):
    words = ["fit", isard.small_study(), "--simulations", 12_001, "--distance", distance]
    for number in (1, 2, 3):
        isard(*words, "--shard", f"{number}/3")
    merged = isard("merge", "study-3.h5", "study-1.h5", "study-2.h5", "-o", "all.h5", "--format", "json").stdout
    assert merged == isard(*words, "--format", "json").stdout
    assert isard("export", "all.h5").stdout == isard("export", "study.h5").stdout


def test_merge_refuses_missing_repeated_and_mismatched_shards(isard):
    words = ["fit", isard.small_study(), "--simulations", 300]
    for name, flags in {"a": ["1/2"], "b": ["2/2"], "seed": ["2/2", "--seed", 5], "third": ["2/3"]}.items():
        isard(*words, "-o", name, "--shard", *flags)
    for shards, problem in [(["a"], "missing: 2/2"), (["a", "b", "b"], "given twice"), (["a", "seed"], "the seed"),
                            (["a", "third"], "number of shards")]:
        assert problem in isard("merge", *shards, "-o", "all.h5", code=2).stderr
    assert not list(isard.folder.glob("all*"))
    assert "isard merge" in isard("table", "a", code=2).stderr
