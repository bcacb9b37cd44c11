"""A file for each kind of report in plan/kinds.py. Its ``write(results, out)`` returns the table for a terminal."""

import importlib
from dataclasses import replace

from uwlla.experiments.reports.canvas import print_style
from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results


def write(results: Results, out: Outlet) -> Table | None:
    kind = importlib.import_module(f"{__name__}.{results.spec['report']}")
    with print_style(results.look):
        return kind.write(results, replace(out, latex_labels=results.latex_labels))
