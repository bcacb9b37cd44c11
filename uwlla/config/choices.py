"""The names that the shipped configuration offers. It needs no Hydra, so that --help is quick."""

from importlib import resources

CONFIG_MODULE = "uwlla.conf"
NEED_NETWORKS = ("leaderboard", "hybrid_ablation", "photographs")


def options(group: str) -> list[str]:
    folder = resources.files(CONFIG_MODULE) / group
    return sorted(entry.name.removesuffix(".yaml") for entry in folder.iterdir() if entry.name.endswith(".yaml"))


def in_reading_order() -> list[str]:
    """The experiments, with the paper's own first."""
    first = ["table1", "table2", "table3", "table3_lfw3d", "table3_warped", "figure4", "figure7", *NEED_NETWORKS]
    return list(dict.fromkeys([*first, *options("experiment")]))


def paper_experiments() -> list[str]:
    return [name for name in in_reading_order() if name not in NEED_NETWORKS]
