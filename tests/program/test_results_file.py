"""The results file, as other programs read it."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest
import xarray


@pytest.fixture(scope="module")
def fit(shared_isard):
    shared_isard("fit", shared_isard.small_study(), "-o", "fit.h5", "--simulations", 9001, "--thresholds", "1,2.5,50")
    shared_isard("fit", "study.toml", "-o", "smc.h5", "--simulations", 2000, "--method", "smc")
    return shared_isard.folder / "fit.h5"


def restore_inputs(file, folder):
    """Writes the fit's files there, and gives the words of its command."""
    ends = np.cumsum(file["inputs/size"])
    for name, part in zip(file["inputs/file"].asstr(), np.split(file["inputs/bytes"][:], ends)):
        (folder / name).write_bytes(part.tobytes())
    return file["inputs"].attrs["command"].split()[1:]


def groups_of(path):
    with h5py.File(path) as file:
        names = ["/"]
        file.visititems(lambda name, item: names.append(name) if isinstance(item, h5py.Group) else None)
    return names


def test_h5dump_reads_every_value(fit):
    text = subprocess.run(["h5dump", "-p", fit], capture_output=True, text=True, check=True)
    assert text.stderr == ""
    assert "CHECKSUM FLETCHER32" in text.stdout and 'DATASET "factor[adult]"' in text.stdout


def test_xarray_opens_every_group_with_named_dimensions(fit):
    for path in (fit, fit.with_name("smc.h5")):
        for group in groups_of(path):
            with xarray.open_dataset(path, group=group, engine="netcdf4") as data:
                assert not any(name.startswith("phony") for name in data.load().dims)
    with xarray.open_dataset(fit, group="posterior", engine="netcdf4") as posterior:
        assert dict(posterior["k"].sizes) == {"chain": 1, "draw": 91}


def test_r_opens_it(fit):
    script = f'f <- ncdf4::nc_open("{fit}"); cat(length(ncdf4::ncvar_get(f, "thresholds/2.5/k")))'
    assert subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout == "226"


def test_r_opens_the_longest_name(isard):
    name = "d" * 128
    isard("fit", isard.small_study(f'[derived]\n{name} = "2 * k"'), "--simulations", 300)
    script = f'cat(length(ncdf4::ncvar_get(ncdf4::nc_open("{isard.folder}/study.h5"), "posterior/{name}")))'
    assert subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout == "3"


def test_a_longer_name_is_refused_at_its_line_before_the_fit(isard):
    def refusal():
        assert isard("check", "study.toml", code=2).stderr == (error := isard("fit", "study.toml", code=2).stderr)
        assert "a results file allows 128" in error and not list(isard.folder.glob("*.h5*"))
        return error

    long = "é" * 64 + "x"
    study = (isard.folder / isard.small_study()).read_text()
    isard.small_study(f'[derived]\n"{long}" = "k"')
    assert "study.toml:9: " in refusal()
    isard.write("study.toml", study.replace("\nk =", f'\n"{long}" ='))
    isard.write("m.model", (isard.folder / "m.model").read_text().replace("k", long))
    assert "study.toml:3: " in refusal()
    isard.small_study()
    isard.write("study.toml", study.replace("\nk =", '\n"k[pen]" =') + '[units]\nname = "pen"')
    isard.write("sero.csv", f"time,pen,tested,positive\n2,a,20,6\n2,{'a/' * 32},20,6\n")
    assert "sero.csv:3: " in refusal()
    isard.write("runs.csv", f"{long},y\n1,2\n")
    words = ["import", "runs.csv", "--observed", isard.write("row.csv", "y\n1\n"), "--parameters", long, "-o", "x.h5"]
    assert "allows 128" in isard(*words, code=2).stderr


def test_an_input_is_shown_in_its_encoding(isard):
    words = ["fit", isard.small_study('encoding = "windows-1250"'), "--simulations", 300]
    text = "time,tested,positive,note\n2,20,6,młody\n"
    (isard.folder / "sero.csv").write_bytes(text.encode("cp1250"))
    isard(*words, "--shard", "1/1")
    isard("merge", "study-1.h5", "-o", "merged.h5")
    for name in ("study-1.h5", "merged.h5"):
        with h5py.File(isard.folder / name) as file:
            assert text in list(file["inputs/text"].asstr())


def test_distances_thresholds_and_table_follow_from_the_stored_simulations(fit, shared_isard):
    with h5py.File(fit) as file:
        observed, tested = file["observed_data/value"][:], file["observed_data/tested"][:]
        simulated, k = file["simulations/statistics"][:], file["simulations/parameters"][:, 0]
        cells = [(observed, simulated), (tested - observed, tested - simulated)]
        distance = sum(((o - s) ** 2 / np.maximum(o + s, 1e-300)).sum(axis=1) for o, s in cells)
        stored = file["simulations/distance"][:]
        assert np.array_equal(np.isinf(stored), k > 0.95) and file.attrs["simulations_failed"] == sum(k > 0.95)
        np.testing.assert_allclose(stored[k <= 0.95], distance[k <= 0.95])
        best = np.argsort(stored, kind="stable")
        assert np.array_equal(file["thresholds/50/index"], best[:4501])
        assert np.array_equal(file["posterior/k"][0], k[best[:91]])
        assert file["thresholds/2.5"].attrs["tolerance"] == stored[best[225]]
        assert file["inputs/text"].asstr()[0] == (fit.parent / "m.model").read_text()
    row = shared_isard.rows("table", fit, "--thresholds", 7)[0]
    kept = k[best[:631]]
    expected = [631, kept.mean(), kept.std(ddof=1), *np.quantile(kept, [0.025, 0.5, 0.975])]
    np.testing.assert_allclose([float(row[c]) for c in ("accepted", "mean", "sd", "q2.5", "median", "q97.5")], expected)
    assert [int(r["index"]) for r in shared_isard.rows("export", fit, "--threshold", 50)] == list(best[:4501])


def test_the_file_alone_repeats_the_run(fit, isard):
    with h5py.File(fit) as file:
        command = restore_inputs(file, isard.folder)
    assert isard.rows(*command) == isard.rows("table", fit)


@pytest.mark.parametrize("name", ["rejection", "smc", "likelihood", "outside", "subpopulations"])
def test_a_file_of_each_format_version_gives_its_old_table(isard, name):
    files = sorted((isard.root / "tests" / "formats").glob(f"*-{name}.h5"))
    assert files
    for path in files:
        assert isard("table", path, "--format", "csv").stdout == path.with_suffix(".csv").read_text()
        isard("report", path, "-o", path.stem + ".html")


def test_many_subpopulations_are_replayed_with_the_streams_of_their_fit(fit, isard):
    old = isard.root / "tests" / "formats" / "4-subpopulations.h5"
    with h5py.File(old) as file:
        command = restore_inputs(file, isard.folder)
    assert isard.rows(*command, "-o", "new.h5") != isard.rows("table", old)
    for path, version in ((old, 1), (isard.folder / "new.h5", 2), (fit, 1)):
        with h5py.File(path) as file:
            assert file.attrs["stream_version"] == version
        # A replay that differed from its stored run would be refused.
        assert {row["runs"] for row in isard.rows("predict", path)} == {"replay", "fresh"}
    shutil.copy(old, isard.folder / "old.h5")
    assert "random streams (1, then 2)" in isard(*command, "-o", "old.h5", "--resume", code=2).stderr


def test_other_files_get_a_clear_error(fit, isard):
    def changed(name, value):
        shutil.copy(fit, isard.folder / "x.h5")
        with h5py.File(isard.folder / "x.h5", "r+") as file:
            file.attrs[name] = value
        return "x.h5"

    assert "newer format 99" in isard("table", changed("format_version", 99), code=2).stderr
    isard("table", changed("stream_version", 99))
    assert "version 99 of the random streams" in isard("predict", "x.h5", code=2).stderr
    assert "does not give the statistics stored" in isard("predict", changed("seed", 2), code=2).stderr
    h5py.File(isard.folder / "other.h5", "w").close()
    for name in ("other.h5", isard.write("text.h5", "hello"), isard.write("empty.h5", "")):
        assert "not a results file of isard" in isard("table", name, code=2).stderr
    whole = fit.read_bytes()
    for size in (20, 3000, len(whole) // 2, len(whole) - 1):
        (isard.folder / "cut.h5").write_bytes(whole[:size])
        assert "damaged or cut short" in isard("table", "cut.h5", code=2).stderr


@pytest.mark.parametrize("dataset", ["distance", "statistics"])
def test_a_flipped_bit_is_noticed(fit, isard, dataset):
    with h5py.File(fit) as file:
        position = file["simulations"][dataset].id.get_chunk_info(0).byte_offset + 100
    data = bytearray(fit.read_bytes())
    data[position] ^= 1
    (isard.folder / "x.h5").write_bytes(data)
    assert "damaged" in isard("table", "x.h5", "--adjust", "linear", code=2).stderr
