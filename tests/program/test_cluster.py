"""Ranks and shards must give what one process gives."""

import os
import subprocess

import pytest


def mpirun(isard, ranks, *words):
    if "MPI: yes" not in isard("--version").stdout:
        pytest.skip("this build has no MPI")
    settings = {"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1"}
    if os.geteuid() == 0:
        settings.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    return subprocess.run(["mpirun", "-n", str(ranks), isard.path, *map(str, words)], cwd=isard.folder, text=True,
                          capture_output=True, env=os.environ | settings, timeout=200)


@pytest.mark.parametrize("flags", [["--distance", "euclidean"], ["--method", "smc"]])
def test_one_two_and_three_ranks_give_one_table(isard, flags):
    words = ["fit", isard.small_study(), "--simulations", 30_001, "--force", "--format", "csv", *flags]
    expected = isard(*words).stdout, isard("export", "study.h5").stdout
    for ranks in (1, 2, 3):
        done = mpirun(isard, ranks, *words, "--threads", 2)
        assert (done.stdout, isard("export", "study.h5").stdout) == expected, done.stderr


def test_bad_input_ends_every_rank_with_one_message(isard):
    done = mpirun(isard, 3, "fit", isard.small_study("oops = 1"))
    assert done.returncode == 2 and done.stderr.count("unknown key 'oops'") == 1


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
