"""What the releases promised. Commit a66c36a wrote coefficients.npz and record_v1.json; others name their commit."""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest

from tests.released.crc_copy import CRC as CopiedCRC
from uwlla import UWLLA, FaceGallery, SpatialMixture
from uwlla.baselines import CRC, FLRIRNNLS, HQ, IRGSC, LUM, NMR, RRC, SRC
from uwlla.experiments.cli import report
from uwlla.experiments.records import read_record
from uwlla.experiments.store.shipped import Store

RELEASED = Path(__file__).parent / "released"
# With the settings that CHANGELOG.md gives for the classes whose defaults have changed.
ALTERNATION = {"solver": "alternation", "gamma": 0.005, "max_passes": 20}
MODELS = [
    ("uwlla", UWLLA()),
    ("uwlla_single_loop", UWLLA(loops="single")),
    ("flr_irnnls", FLRIRNNLS()),
    ("rrc_l1", RRC(penalty="l1")),
    ("rrc_l2", RRC()),
    ("hq_a", HQ(form="additive", **ALTERNATION)),
    ("hq_m", HQ(**ALTERNATION)),
    ("irgsc", IRGSC(lam=1e-3, p=1, keep=0.6)),
    ("nmr", NMR(unit_length=False, mu=1, max_steps=500)),
    ("lum", LUM(scale="relative", b=5, c=1, lambda1=1, max_passes=15)),
    ("src", SRC()),
    ("crc", CRC()),
    ("crc", CopiedCRC()),
    ("spatial_mixture", SpatialMixture(power=1, slack=0, first_scale=25, last_scale=1.5, smooth_power=1)),
]


@pytest.mark.parametrize(("name", "model"), MODELS, ids=[name for name, _ in MODELS])
def test_coefficients_have_not_moved(name, model):
    case = np.load(RELEASED / "coefficients.npz")
    solution = model.set_params(dtype="float64").fit(case["train"], case["labels"]).solve(case["probes"])
    # LUM takes roots of eigenvalues near 0, which magnify rounding.
    np.testing.assert_allclose(solution.coefficients, case[name], rtol=0, atol=2e-5 if name == "lum" else 1e-6)


@pytest.mark.parametrize("name", ["record_v1.json", "record_3c35584.json"])
def test_a_record_opens_whole(name):
    assert read_record(RELEASED / name) == json.loads((RELEASED / name).read_text())


def test_a_store_opens_whole_and_survives_being_written_again():
    content = json.loads(lzma.decompress((RELEASED / "store_3c35584.json.xz").read_bytes()))
    Store.read(RELEASED / "store_3c35584.json.xz").write(Path("again.json.xz"))
    store = Store.read(Path("again.json.xz"))
    assert store.records == content["records"] and store.experiments == content["experiments"] and store.records
    assert list(store.outdated()) == list(content["experiments"]), "without golden outputs, other code makes it stale"


def test_a_saved_gallery_of_format_1_opens_whole(stand_ins):
    """It holds synthetic faces, as the stand-in for the network embeds them."""
    gallery, saved = FaceGallery(RELEASED / "gallery_v1.npz"), np.load(RELEASED / "gallery_v1.npz")
    assert gallery.names == ["Ana Lee", "Bo Lee", "José Núñez"]
    assert all(np.array_equal(getattr(gallery.people, key), saved[key]) for key in ("images", "embeddings", "points"))
    assert [answer.label for answer in gallery.identify(*saved["images"], unknown=None)] == saved["labels"].tolist()
    gallery.remove("Ana Lee", gallery.pictures["Ana Lee"][0])
    gallery.save("again.npz")
    assert len(FaceGallery("again.npz").people) == len(saved["labels"]) - 1


def test_a_saved_report_of_format_1_is_rebuilt_whole(call):
    assert call(report, "--from", RELEASED / "report_v1", "--output", "again")[0] == 0
    saved = json.loads((RELEASED / "report_v1/saved/tuned.json").read_text())
    accuracies = [f"{entry['record']['accuracy']:.2f}" for entry in saved["entries"]]
    assert f"Block,measured,{','.join(accuracies)}" in Path("again/report_v1/tuned.csv").read_text()
    assert (
        saved["entries"][0]["chosen"].removeprefix("method.") in Path("again/report_v1/tuned_settings.md").read_text()
    )
