"""Accuracy in a table, beside the published figures."""

from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.numbers import write_numbers
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.tables import accuracy_table


def write(results: Results, out: Outlet) -> Table:
    return write_numbers(results, out, accuracy_table(results))
