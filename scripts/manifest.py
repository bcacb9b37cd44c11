"""Print the manifest of the data sets under $UWLLA_DATA. It made uwlla/assets/manifest.json."""

import json
from collections import defaultdict

from PIL import Image

from uwlla.datasets.ar import read_matrix
from uwlla.datasets.catalog import locate
from uwlla.datasets.checklist import SHOT_OF
from uwlla.datasets.lfw import PER_SIDE
from uwlla.datasets.manifest import shot_hash
from uwlla.io.images import decode
from uwlla.io.sources import open_files

hashes: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
for key, shot_of in SHOT_OF.items():
    with open_files(locate(key)) as files:
        for file in files:
            if found := shot_of(file):
                hashes[key][found[0]].append(shot_hash(found[1], decode(file.read(), file.where)))
with open_files(locate("ar")) as files:
    for (subject, shot), image in zip(*read_matrix(files[0])):
        hashes["ar"][subject].append(shot_hash(str(shot), Image.fromarray(image)))
used = {
    key: {s: " ".join(h) for s, h in own.items() if len(h) >= 2 * PER_SIDE or key == "mfr2"}
    for key, own in hashes.items()
}
print(json.dumps(used, indent=1))
