"""``compare``: paired tests from Python."""

import pandas as pd

from uwlla.checks import check_choice
from uwlla.errors import InputError
from uwlla.experiments.api.frames import condition_columns, finished, outcomes
from uwlla.experiments.statistics import paired_comparisons

FIRST = ("method", "corruption", "level")
LAST = ("difference", "low", "high", "p", "p_holm")


def compare(frame: pd.DataFrame, reference: str | None = None) -> pd.DataFrame:
    """Test one method against each other one, in each condition, with the subject as the unit.

    Parameters
    ----------
    frame : pandas.DataFrame
        From ``evaluate`` or ``read_records``. Seeds are pooled.
    reference : str, default=None
        None is "uwlla" if it is there, and otherwise the first method.

    Returns
    -------
    pandas.DataFrame
        A row for each rival (``method``) and condition. ``difference`` is the reference's accuracy less the rival's, in
        points, and ``low`` and ``high`` are its 95% interval. ``p`` is two-sided, and ``p_holm`` is corrected for all
        the rows. ``ahead`` and ``behind`` count the subjects on whom the reference does better and worse.

    Examples
    --------
    >>> from uwlla import compare, read_records
    >>> tests = compare(read_records(experiment="table1"), reference="uwlla")
    >>> bool(tests.query("method == 'nmr'")["p_holm"].max() < 0.05)
    True
    """
    frame = finished(frame)
    methods = list(frame["method"].unique())
    reference = reference or ("uwlla" if "uwlla" in methods else methods[0])
    check_choice("reference", reference, methods)
    columns = condition_columns(frame)
    places = []
    pairs = []
    for condition, cells in frame.sort_values("seed", kind="stable").groupby(columns, sort=False, dropna=False):
        ours = cells[cells["method"] == reference]
        for method, theirs in cells[cells["method"] != reference].groupby("method", sort=False) if len(ours) else ():
            if list(ours["data_fingerprint"]) != list(theirs["data_fingerprint"]):
                raise InputError(
                    f"{reference} and {method} met other probes in {condition}, so they cannot be paired: give both "
                    "the same seeds, limit and data"
                )
            correct, subjects = outcomes(ours)
            places.append([*condition, reference, method])
            pairs.append((correct, outcomes(theirs)[0], subjects))
    if not pairs:
        raise InputError(f"no other method shares a condition with {reference}: evaluate a rival beside it")
    names = pd.DataFrame(places, columns=[*columns, "reference", "method"])
    table = pd.concat([names, pd.DataFrame(paired_comparisons(pairs))], axis=1)
    # pandas prints the first and the last columns of a wide frame.
    return table[[*FIRST, *(column for column in table if column not in (*FIRST, *LAST)), *LAST]]
