"""One colour, marker and dash for each method.

The colours are from the Okabe-Ito and Tol palettes for colour-blind readers. The marker alone tells the
methods apart, so the figures also work in grey.
"""

from collections.abc import Iterable
from typing import Any

from uwlla.config.choices import options
from uwlla.config.settings import meta_of, shipped_node
from uwlla.experiments.plan.labels import label_in

STYLES: dict[str, tuple[str, Any, Any]] = {
    "uwlla": ("#D55E00", "o", "-"),
    "spatial_mixture": ("#000000", "*", (0, (5, 2))),
    "rrc_l1": ("#0072B2", "v", "-"),
    "rrc_l2": ("#56B4E9", "^", "--"),
    "hq_a": ("#999933", "<", ":"),
    "hq_m": ("#E69F00", ">", "-."),
    "flr_irnnls": ("#009E73", "s", "-"),
    "irgsc": ("#CC79A7", "D", "--"),
    "nmr": ("#777777", "x", ":"),
    "lum": ("#332288", "P", "-."),
    "uwlla_single_loop": ("#0072B2", "+", "--"),
    "src": ("#882255", "1", ":"),
    "crc": ("#44AA99", "2", ":"),
    "igo": ("#117733", "4", ":"),
    "embedding": ("#AA4499", "H", ":"),
    "network": ("#661100", "d", "--"),
    "hybrid": ("#004488", "X", "-"),
    "egsnr": ("#DDAA33", "h", "--"),
    "gd_haslr": ("#BB5566", "p", "-."),
    "filtered_igo": ("#6699CC", "3", "--"),
    "filtered_network": ("#997700", "8", ":"),
    "cesr": ("#88CCEE", (4, 1, 0), "-."),
    "rmr": ("#AA3377", (6, 1, 0), "--"),
    "lrc": ("#BBBBBB", "|", ":"),
    "rlrc": ("#666633", "_", ":"),
    "ssrc": ("#225555", (3, 1, 0), ":"),
    "rsc": ("#33BBEE", (4, 1, 45), "--"),
    "ldmr": ("#228833", (5, 1, 180), "-."),
    "procrc": ("#EE99AA", (6, 2, 0), ":"),
    "procrc_robust": ("#994455", (8, 1, 0), "--"),
    "photographs/plain": ("#777777", "d", "-"),
    "photographs/median": ("#009E73", "s", "-"),
    "photographs/restored": ("#D55E00", "o", "-"),
    "photographs/hybrid": ("#004488", "X", "-"),
}
BOLD = ("uwlla", "spatial_mixture", "hybrid", "photographs/restored")
# Their counts have no common factor, so that 140 looks differ.
SPARE_COLOURS = ("#4477AA", "#AA4499", "#999933", "#225555", "#CC3311")
SPARE_MARKERS = ("h", "p", "X", "d", "8", "3", "o")
SPARE_DASHES = ("-", "--", ":", "-.")
# For the user's own method: the first that no other curve has.
LEADING_COLOURS = ("#000000", "#EE3377")
CONDITION_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000")
CONDITION_MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def line_style(
    method: str, among: Iterable[str] = (), reference: str = "", colour: str | None = None
) -> dict[str, Any]:
    """If a user's methods stand ``among`` all, one of them alone is bold: the ``reference``, or else the first."""
    methods = list(dict.fromkeys([*among, method]))
    users = [name for name in methods if name not in STYLES and name not in options("method")]
    leading = reference if reference in users else next(iter(users), None)
    if method == leading:
        taken = {STYLES[name][0] for name in methods if name in STYLES}
        usual = next(one for one in LEADING_COLOURS if one not in taken), "o", "-"
    else:
        usual = STYLES.get(method) or _spare([name for name in methods if name not in (*STYLES, leading)].index(method))
    stands_out = method == leading if leading else method in BOLD
    colour = colour or usual[0]
    return {
        "color": colour,
        "marker": usual[1],
        "linestyle": usual[2],
        "linewidth": 1.8 if stands_out else 0.9,
        "markersize": 7 if usual[1] == "*" else 4,
        "markeredgewidth": 0.8,
        "markerfacecolor": colour if stands_out else "white",
        "zorder": 3 if stands_out else 2,
    }


def shipped_name(name: str) -> str | None:
    """Of the shipped method that has this name or this label."""
    return next((one for one in options("method") if name in (one, _label_of(one))), None)


def shipped_label(name: str) -> str:
    """With its marks. Any other name stays as it is."""
    return label_in(name, shipped_node("method", name) or {})


def _label_of(name: str) -> str:
    return str(meta_of(shipped_node("method", name) or {}).get("label", name))


def _spare(number: int) -> tuple[str, str, Any]:
    dash = SPARE_DASHES[(1 + number // len(SPARE_COLOURS)) % len(SPARE_DASHES)]
    return SPARE_COLOURS[number % len(SPARE_COLOURS)], SPARE_MARKERS[number % len(SPARE_MARKERS)], dash


def numbered_style(number: int) -> dict[str, Any]:
    """For curves that are no methods."""
    looks = {"color": CONDITION_COLOURS, "marker": CONDITION_MARKERS, "linestyle": SPARE_DASHES}
    return {name: choices[number % len(choices)] for name, choices in looks.items()} | {"markersize": 4}
