"""The words of one cell, in which a setting may name its method, as those that `uwlla-tune` prints do."""

from collections.abc import Sequence


def unscoped(words: Sequence[str], others: Sequence[str] = ()) -> list[str]:
    """method.lum.b=5 becomes method.b=5 for method=lum. One for the ``others`` of a sweep is dropped."""
    method = methods_in(words)[0]
    foreign = tuple(f"method.{name}." for name in others if name != method)
    return [
        word.replace(f"method.{method}.", "method.", 1) if word.startswith(f"method.{method}.") else word
        for word in words
        if not word.startswith(foreign)
    ]


def methods_in(words: Sequence[str]) -> list[str]:
    chosen = ["uwlla", *(word.removeprefix("method=") for word in words if word.startswith("method="))]
    return chosen[-1].split(",")
