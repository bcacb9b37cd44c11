"""Progress on standard error: a bar on a terminal or in a notebook, and now and then a plain line anywhere else."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

SECONDS_BETWEEN_LINES = 20.0


class _Lines(tqdm):
    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        if msg is None:
            print(" ".join(str(self).split()), file=self.fp, flush=True)


def is_in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _shows_bars() -> bool:
    return sys.stderr.isatty() or is_in_notebook()


def progress(items: Iterable[Any] | None, what: str, **options: Any) -> tqdm:
    """``options`` are tqdm's. Without a total it counts."""
    options = {"desc": what, "leave": False, "delay": 1, "file": sys.stderr, **options}
    if _shows_bars():
        return tqdm(items, **options)
    # Without a width, tqdm draws no bar, but it also ignores a format.
    plain = {"bar_format": options["bar_format"].replace("|{bar}|", "")} if "bar_format" in options else {"ncols": 0}
    pause = SECONDS_BETWEEN_LINES
    return _Lines(items, **options | plain | {"leave": False, "miniters": 1, "mininterval": pause, "delay": pause})


@contextmanager
def ticking(bar: tqdm, describe: Callable[[], str]) -> Iterator[None]:
    """Show the bar anew every few seconds, so that work that hangs is seen, and named."""
    is_over = threading.Event()
    pause = SECONDS_BETWEEN_LINES / (10 if _shows_bars() else 1)

    def tick() -> None:
        while not is_over.wait(pause):
            bar.set_description_str(describe())

    (thread := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
