import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.conftest import ROOT

SHOW = """
from uwlla.experiments.fingerprints import code_fingerprint
for name in ("uwlla.UWLLA", "uwlla.baselines.RRC", "mine.Mine"):
    print(code_fingerprint({"_target_": name}))
"""


def test_an_edit_invalidates_just_the_methods_that_ran_it():
    """Edits a copy of the package, laid out as it installs."""
    for source, target in [("uwlla", "uwlla"), ("baselines", "uwlla/baselines"), ("conf", "uwlla/conf")]:
        shutil.copytree(ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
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
        "uwlla/reports/tables.py": "NEW = 1\n",
        "uwlla/baselines/__init__.py": "NEW = 1\n",
        "uwlla/numerics/admm.py": '# A comment.\n"""And a docstring."""\n',
        "uwlla/numerics/ridge.py": "MAX_STEPS = 7\n",
    }
    second = fingerprints(harmless)
    assert [a == b for a, b in zip(original, second)] == [True, False, True]
    third = fingerprints({"helper.py": "GAIN = 2\n", "uwlla/numerics/products.py": "WEAK_RATE = 0\n"})
    assert [a == b for a, b in zip(second, third)] == [False, True, False]
