"""
How do I read a sweep into pandas?
==================================

``uwlla -m`` runs every combination of its settings and writes a record of each. ``read_records`` makes a table of them.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

from uwlla import read_records

command = [
    Path(sys.executable).with_name("uwlla"),
    "-m",
    "method=crc,igo",
    "corruption=block,pixel",
    "level=0.1,0.3,0.5",
]
with tempfile.TemporaryDirectory() as folder:
    subprocess.run([*map(str, command), f"output={folder}"], check=True, capture_output=True)
    records = read_records(folder)

table = records.pivot_table("accuracy", index="level", columns=["method", "corruption"])
print(table)
table.plot(marker="o", ylabel="Accuracy (%)")
plt.show()
