"""Fit stochastic models of animal disease to field surveys.

Each function runs the command of that name in the program isard, and its keyword arguments are that command's flags.
"""

from ._errors import InputError, IsardError, IsardWarning
from ._figures import Figure, Report
from ._fit import Fit, fit, import_, merge, read_fit
from ._fit_commands import compare, export, predict, report, table, validate
from ._model_commands import check, equilibrium, new, outcomes, r0, scenarios, sensitivity, simulate
from ._result import Result
from ._study import Study

__version__ = "0.2.0"

__all__ = [
    "Figure", "Fit", "InputError", "IsardError", "IsardWarning", "Report", "Result", "Study",
    "check", "compare", "equilibrium", "export", "fit", "import_", "merge", "new", "outcomes", "predict", "r0",
    "read_fit", "report", "scenarios", "sensitivity", "simulate", "table", "validate",
]

# Tracebacks and pickles then name the public place, so the private modules stay free to change.
for _class in (Figure, Fit, InputError, IsardError, IsardWarning, Report, Result, Study):
    _class.__module__ = __name__
