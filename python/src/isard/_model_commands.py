"""The commands that take a model or a study.

In all of them `set` maps parameters to fixed values, and times are numbers or dates. `figures` is a folder for the
figures, or True to have them only in the result.
"""

from pathlib import Path

from ._call import StudyArg, call, tables
from ._flags import Names, Number, Time, Times, Values
from ._result import Result
from ._values import PathArg, path_text


def new(
    dir: PathArg, *, from_: str | None = None, force: bool = False, threads: int | None = None, quiet: bool = False,
) -> Path:
    """Writes a study that runs as it is, or the example `from_`, into a folder. Returns the study file's path."""
    arguments = dict(locals())
    folder = Path(path_text(dir, "dir")).resolve()
    return call("new", "dir", arguments, lambda output: next(iter(output.messages.files("study")), folder))


def check(
    file: StudyArg, *, set: Values | None = None, engine: str | None = None, step: Number | str | None = None,
    threads: int | None = None, quiet: bool = False,
) -> Result:
    """Reads a model or a study, shows what was understood, and tries the priors and the step."""
    return tables("check", "file", locals())


def simulate(
    file: StudyArg, *, at: Times | None = None, from_: Time | None = None, until: Time | None = None,
    every: Number | None = None, runs: Number | None = None, by: Names | None = None,
    incidence: bool | Number | str | None = None, set: Values | None = None, engine: str | None = None,
    step: Number | str | None = None, unit: str | None = None, posterior: PathArg | None = None,
    threshold: Number | None = None, seed: int | None = None, figures: PathArg | bool | None = None,
    force: bool = False, threads: int | None = None, quiet: bool = False,
) -> Result:
    """Trajectories of a model or a study, or of a fit over its posterior."""
    return tables("simulate", "file", locals())


def outcomes(
    file: StudyArg, *, at: Times | None = None, from_: Time | None = None, until: Time | None = None,
    every: Number | None = None, runs: Number | None = None, observe: Names | None = None,
    clusters: int | None = None, quiet_for: Number | None = None, set: Values | None = None,
    engine: str | None = None, step: Number | str | None = None, unit: str | None = None,
    posterior: PathArg | None = None, threshold: Number | None = None, seed: int | None = None,
    figures: PathArg | bool | None = None, force: bool = False, threads: int | None = None, quiet: bool = False,
) -> Result:
    """How often infection fades out, and clusters of the runs' trajectories."""
    return tables("outcomes", "file", locals())


def scenarios(
    study: StudyArg, *, at: Times | None = None, from_: Time | None = None, until: Time | None = None,
    every: Number | None = None, runs: Number | None = None, baseline: str | None = None, set: Values | None = None,
    engine: str | None = None, step: Number | str | None = None, unit: str | None = None,
    posterior: PathArg | None = None, threshold: Number | None = None, seed: int | None = None,
    figures: PathArg | bool | None = None, force: bool = False, threads: int | None = None, quiet: bool = False,
) -> Result:
    """Compares the study's scenarios with a baseline."""
    return tables("scenarios", "study", locals())


def sensitivity(
    study: StudyArg, *, of: str | None = None, at: Time | None = None, samples: Number | None = None,
    set: Values | None = None, engine: str | None = None, step: Number | str | None = None, unit: str | None = None,
    seed: int | None = None, figures: PathArg | bool | None = None, force: bool = False, threads: int | None = None,
    quiet: bool = False,
) -> Result:
    """Shares the variance of an observable, or of R0, among the priors."""
    return tables("sensitivity", "study", locals())


def r0(
    file: StudyArg, *, at: Time | None = None, set: Values | None = None, unit: str | None = None,
    posterior: PathArg | None = None, threshold: Number | None = None, threads: int | None = None, quiet: bool = False,
) -> Result:
    """R0 from the next-generation matrix, of a model or a study, or of a fit over its posterior."""
    return tables("r0", "file", locals())


def equilibrium(
    file: StudyArg, *, at: Time | None = None, disease_free: bool = False, set: Values | None = None,
    unit: str | None = None, threads: int | None = None, quiet: bool = False,
) -> Result:
    """The steady state, and its stability."""
    return tables("equilibrium", "file", locals())
