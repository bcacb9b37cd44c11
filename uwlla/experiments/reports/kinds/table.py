"""Accuracy in a table, beside the published figures."""

from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.numbers import write_accuracy
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results


def write(results: Results, out: Outlet) -> Table:
    return write_accuracy(results, out)
