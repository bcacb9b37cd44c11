"""The kinds of report. Each is one entry here, and one file of that name in reports/kinds/."""

from dataclasses import dataclass

ANY = 99


@dataclass(frozen=True)
class Kind:
    varies: tuple[int, int]
    """The least and the most keys under ``vary``."""
    reads: tuple[str, ...] = ()
    """Of the experiment's keys that not every kind reads."""
    subjects: str = "all"
    """Whose probes it takes by default. A plot from which settings are picked must not see the test subjects."""
    studies_own_methods: bool = False
    """It changes one key at a time, and the command's ``methods`` do not apply."""
    is_tuned: bool = False
    has_figure: bool = True


TUNES = ("tuned", "tuning_probes")
COMPARES = ("reference", "spread", *TUNES)
TABULATES = (*COMPARES, "time_row", "methods_as_rows", "differences")
KINDS = {
    "table": Kind((0, ANY), TABULATES, has_figure=False),
    "curves": Kind((0, 2), TABULATES),
    "grid": Kind((2, 2), TABULATES, subjects="development"),
    "ranks": Kind((0, ANY), COMPARES),
    "sensitivity": Kind((1, ANY), ("spread",), subjects="development", studies_own_methods=True),
    "convergence": Kind((0, 1), ("spread", "reference", *TUNES), studies_own_methods=True),
    "weights": Kind((0, ANY), ("probe", *TUNES)),
    "leaderboard": Kind((0, 0), ("tuning_probes",), is_tuned=True),
    "candidates": Kind((0, 0), has_figure=False),
    "photographs": Kind((0, 0)),
}
