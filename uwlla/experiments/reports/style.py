"""One colour, marker and dash for each method.

The colours are from the Okabe-Ito and Tol palettes for colour-blind readers. The marker alone tells the
methods apart, so the figures also work in grey.
"""

from collections.abc import Iterable
from typing import Any

STYLES = {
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
    "photographs/plain": ("#777777", "d", "-"),
    "photographs/median": ("#009E73", "s", "-"),
    "photographs/restored": ("#D55E00", "o", "-"),
    "photographs/hybrid": ("#004488", "X", "-"),
}
# Their counts have no common factor, so that 140 looks differ.
SPARE_COLOURS = ("#CC3311", "#222255", "#EE7733", "#AA4499", "#225555")
SPARE_MARKERS = ("h", "p", "X", "d", "8", "3", "o")
SPARE_DASHES = ("-", "--", ":", "-.")
CONDITION_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000")
CONDITION_MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def line_style(method: str, among: Iterable[str] = ()) -> dict[str, Any]:
    """A user's methods take the spare styles, in the order in which they stand ``among`` all."""
    draw = [name for name in [*among, method] if name not in STYLES or name == method].index(method)
    spare = (
        SPARE_COLOURS[draw % len(SPARE_COLOURS)],
        SPARE_MARKERS[draw % len(SPARE_MARKERS)],
        SPARE_DASHES[draw // len(SPARE_COLOURS) % len(SPARE_DASHES)],
    )
    colour, marker, dash = STYLES.get(method, spare)
    stands_out = method in ("uwlla", "spatial_mixture", "hybrid", "photographs/restored") or method not in STYLES
    return {
        "color": colour,
        "marker": marker,
        "linestyle": dash,
        "linewidth": 2.0 if stands_out else 1.1,
        "markersize": 10 if marker == "*" else 6,
        "markerfacecolor": colour if stands_out else "white",
        "zorder": 3 if stands_out else 2,
    }


def numbered_style(number: int) -> dict[str, Any]:
    """For curves that are no methods."""
    looks = {"color": CONDITION_COLOURS, "marker": CONDITION_MARKERS, "linestyle": SPARE_DASHES}
    return {name: choices[number % len(choices)] for name, choices in looks.items()}
