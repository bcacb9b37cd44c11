"""Every method after the same tuning."""

from dataclasses import replace

from uwlla.experiments.reports.formats import Table
from uwlla.experiments.reports.leaderboard_figures import accuracy_against_time, heat_map
from uwlla.experiments.reports.numbers import write_settings
from uwlla.experiments.reports.page import Outlet
from uwlla.experiments.reports.results import Results
from uwlla.experiments.reports.standings import leaderboard_csv, leaderboard_table, standings


def write(results: Results, out: Outlet) -> Table:
    name = results.name
    places = standings(results)
    drawings = {name: heat_map(results, places), f"{name}_time": accuracy_against_time(results, places)}
    out.figures(drawings, f"{name}_figure")
    table = out.table(leaderboard_table(results, places), name, "The numbers", leaderboard_csv(places))
    write_settings(results, out)
    # The conditions are too wide for a terminal.
    return replace(table, header=table.header[:3], groups=[[row[:3] for row in group] for group in table.groups])
