"""Figures and reports, which notebooks display."""

import base64
import html
from collections.abc import Iterable
from pathlib import Path


class Figure:
    """One of the program's figures. `svg` is its text."""

    def __init__(self, name: str, svg: str) -> None:
        self.name = name
        self.svg = svg

    def __repr__(self) -> str:
        return f"<isard.Figure {self.name!r}>"

    def _repr_svg_(self) -> str:
        return self.svg


class Figures(dict[str, Figure]):
    """Figures by name."""

    def _repr_html_(self) -> str:
        return "".join(
            f'<p>{html.escape(name)}<br><img alt="{html.escape(name)}" style="max-width: 100%" '
            f'src="data:image/svg+xml;base64,{base64.b64encode(figure.svg.encode()).decode()}"></p>'
            for name, figure in self.items()
        )


def read_figures(paths: Iterable[Path]) -> Figures:
    return Figures({path.stem: Figure(path.stem, path.read_text(encoding="utf-8")) for path in paths})


class Report:
    """The report of a fit: its `path`, its `html`, and its `figures` if they were asked for."""

    def __init__(self, path: Path, figures: Figures) -> None:
        self.path = path
        self.html = path.read_text(encoding="utf-8")
        self.figures = figures

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<isard.Report {str(self.path)!r}>"

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles out of the notebook.
        return ('<iframe title="isard report" sandbox style="width: 100%; height: 800px; border: 0" '
                f'srcdoc="{html.escape(self.html)}"></iframe>')
