"""Reads a results file for ArviZ, which is optional."""

from typing import Any

from ._errors import IsardError

# ArviZ has no use for these, and the simulations may be larger than the memory.
OWN_GROUPS = ("generations", "inputs", "priors", "simulations", "thresholds")


def inference_data(path: str) -> Any:
    """ArviZ's own reader would keep the file open, or else load every simulation."""
    try:
        import arviz
        import h5netcdf
        import xarray
    except ImportError as error:
        raise ImportError(f"to_arviz() needs ArviZ: pip install arviz h5netcdf h5py ({error})") from error

    with h5netcdf.File(path, "r") as file:
        names = [name for name in file.groups if name not in OWN_GROUPS]
        attributes = dict(file.attrs)
    if "posterior" not in names:
        raise IsardError(f"{path} has no posterior. Merge the shards, or finish the fit with resume=True.", file=path)
    groups: dict[str, Any] = {name: xarray.load_dataset(path, group=name, engine="h5netcdf") for name in names}
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(attrs=attributes, **groups)
    return getattr(xarray, "DataTree").from_dict({"/": xarray.Dataset(attrs=attributes), **groups})
