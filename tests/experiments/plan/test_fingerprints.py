import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import copy_package
from uwlla.experiments.plan import fingerprints

SHOW = """
from uwlla.experiments.plan.fingerprints import code_fingerprint
for name in ("uwlla.UWLLA", "uwlla.baselines.RRC", "mine.Mine"):
    print(code_fingerprint({"_target_": name}))
"""


@pytest.mark.slow
def test_an_edit_invalidates_just_the_methods_that_ran_it():
    """Edits a copy of the package, laid out as it installs."""
    copy_package()
    Path("helper.py").write_text("GAIN = 1\n")
    Path("mine.py").write_text("import helper\nfrom uwlla.baselines import CRC\nclass Mine(CRC): pass\n")

    def fingerprints(edits):
        for path, text in edits.items():
            with open(path, "a") as stream:
                stream.write(text)
        environment = {**os.environ, "PYTHONPATH": os.getcwd()}
        return subprocess.check_output([sys.executable, "-c", SHOW], env=environment, text=True).split()

    original = fingerprints({})
    harmless = {
        "uwlla/experiments/reports/tables.py": "NEW = 1\n",
        "uwlla/numerics/admm.py": '# A comment.\n"""And a docstring."""\n',
        "uwlla/numerics/ridge.py": "MAX_STEPS = 7\n",
    }
    second = fingerprints(harmless)
    assert [a == b for a, b in zip(original, second)] == [True, False, True]
    third = fingerprints({"helper.py": "GAIN = 2\n", "uwlla/numerics/products.py": "WEAK_RATE = 0\n"})
    assert [a == b for a, b in zip(second, third)] == [False, True, False]


@pytest.mark.parametrize(
    ("files", "method"),
    [
        (
            {"__init__": "from .made import Mine", "made": "import functools\nMine = functools.partial(dict, k=1)"},
            {"_target_": "theirs.Mine"},
        ),
        ({"model": "def fit():\n    import beside"}, {"_target_": "theirs.model.fit"}),
        (
            {"made": "def distance(): return 1"},
            {"_target_": "builtins.dict", "k": {"_target_": "hydra.utils.get_method", "path": "theirs.made.distance"}},
        ),
    ],
)
def test_no_edit_to_a_users_code_is_missed(files, method, monkeypatch):
    monkeypatch.syspath_prepend(os.getcwd())
    monkeypatch.delitem(sys.modules, "theirs", raising=False)
    Path("theirs").mkdir()
    Path("beside.py").write_text("K = 1")
    for name, text in ({"__init__": ""} | files).items():
        Path(f"theirs/{name}.py").write_text(text)

    def fingerprint():
        fingerprints._fingerprint.cache_clear()
        fingerprints._files.cache_clear()
        return fingerprints.code_fingerprint(method)

    before = fingerprint()
    assert fingerprint() == before
    edited = Path("theirs/made.py" if "made" in files else "beside.py")
    edited.write_text(edited.read_text().replace("1", "2"))
    assert fingerprint() != before


def test_the_hash_of_a_source_is_the_same_in_every_python():
    """The value is that of Python 3.10, 3.11, 3.12 and 3.13 alike."""
    Path("sample.py").write_text(
        "class A:\n    def f(self, *b, c=lambda: 1):\n        for d, e in b:\n            yield f'{d!r:>{e}} {c()}'\n"
    )
    assert fingerprints._read(Path("sample.py"), "sample")[0] == "69a9ab21dc928aec"
