"""A slip in a study gets one line with the file, before any cell runs."""

from pathlib import Path

import pytest

from tests.experiments.conftest import BLOCK, write

NO_LEVELS = {key: value for key, value in BLOCK.items() if key != "levels"}
ALIASES = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 10)
)
SLIPS = {
    "a note with a colon": ({"text": "notes:\n  - Source: our lab\n"}, "put it in quotes"),
    "a key twice": ({"text": "title: Again\n"}, "duplicate key title"),
    "an open interpolation": ({"notes": ["costs ${5"]}, "notes"),
    "a number as a key": ({"vary": {1: [2]}}, "vary needs a list"),
    "an alias inside itself": ({"text": "vary: &loop {seed: *loop}\n"}, "inside itself"),
    "deep nesting": ({"text": f"vary: {'[' * 150}{']' * 150}\n"}, "limit of 20 levels"),
    "aliases of aliases": ({"text": ALIASES}, "limit of 100,000 values"),
    "a million cells": ({"vary": {"seed": [*range(1000)], "limit": [*range(1, 1001)]}}, "limit is 20,000"),
    "many seeds": ({"seeds": [*range(1001)]}, "limit is 1,000"),
    "two spellings": ({"vary": {"lam": [1], "method.lam": [2]}}, "twice"),
    "two scopes": ({"vary": {"method.crc.lam": [1], "method.all.lam": [2]}}, "is varied"),
    "level and levels": ({"vary": {"level": [0.1]}}, "keep one"),
    "seed and seeds": ({"vary": {"seed": [1, 2]}, "seeds": [0]}, "keep one"),
    "no probes": ({"limit": 0}, "limit=0"),
    "no probes of a condition": ({"conditions": [BLOCK | {"limit": 0}]}, "limit=0"),
    "a word for a flag": ({"time_row": "maybe"}, "time_row"),
    "one label twice": ({"conditions": [BLOCK, BLOCK | {"corruption": "mix", "levels": [0.2]}]}, "own label"),
    "a label that a level makes": (
        {"conditions": [BLOCK | {"levels": [0.2, 0.6]}, BLOCK | {"label": "Block, 60%", "corruption": "mix"}]},
        "own label",
    ),
    "whose setting": ({"methods": ["crc", "rrc_l2"], "vary": {"method.lam": [1]}}, "method.crc.lam for one"),
    "nobody's setting": ({"vary": {"method.all.lamb": [1]}}, "did you mean lam"),
    "a setting that the method lacks": ({"vary": {"method.igo.beta": [1]}}, "method.igo.beta is not a setting"),
    "a tuned setting that varies": ({"tuned": True, "vary": {"method.crc.lam": [1]}}, "vary cannot hold one"),
    "the old session": ({"conditions": [NO_LEVELS | {"session": 1}]}, "session"),
    **{
        f"the title {text}": ({"title": None, "text": f"title: {text}\n"}, "put it in quotes")
        for text in ("No", "1.10", "010", "1:20")
    },
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_refused_before_any_cell(study, slip):
    spec, message = SLIPS[slip]
    code, _, error = study(**spec)
    assert code == 2 and error.count("\n") == 1 and "mine.yaml" in error and message in error
    assert not Path("out").exists()


def test_two_methods_with_one_label_are_refused(study):
    write("conf/method/strong.yaml", {"_target_": "uwlla.baselines.CRC", "meta": {"label": "CRC"}, "lam": 10})
    assert "crc and strong both have the label 'CRC'" in study(methods=["crc", "strong"])[2]


def test_a_typed_setting_must_say_whom_it_is_for(study):
    assert "method.all.lam for all" in study("method.lam=1", methods=["crc", "rrc_l2"])[2]
    assert "did you mean lam" in study("method.lamb=1")[2]
    assert not Path("out").exists()


def test_a_number_is_a_note_as_it_was_typed(study):
    assert study(notes=[2024])[0] == 0 and "\n\n2024\n" in Path("out/report/mine.md").read_text("utf-8")
