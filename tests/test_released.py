"""What the releases promised. Commit a66c36a wrote coefficients.npz and record_v1.json; others name their commit."""

import importlib
import json
import lzma
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

from tests.helpers import save_classes, save_image
from tests.released.crc_copy import CRC as CopiedCRC
from uwlla import UWLLA, Answer, FaceGallery, Settings, SpatialMixture
from uwlla.baselines import CRC, FLRIRNNLS, HQ, IRGSC, LUM, NMR, RRC, SRC
from uwlla.experiments.records import read_record
from uwlla.experiments.store import Store
from uwlla.own.reading import read_own

RELEASED = Path(__file__).parent / "released"
MODELS = [
    ("uwlla", UWLLA()),
    ("uwlla_single_loop", UWLLA(loops="single")),
    ("flr_irnnls", FLRIRNNLS()),
    ("rrc_l1", RRC(penalty="l1")),
    ("rrc_l2", RRC()),
    ("hq_a", HQ(form="additive")),
    ("hq_m", HQ()),
    ("irgsc", IRGSC()),
    ("nmr", NMR()),
    ("lum", LUM()),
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
    assert [answer.label for answer in gallery.identify(*saved["images"])] == saved["labels"].tolist()
    gallery.remove("Ana Lee", gallery.pictures["Ana Lee"][0])
    gallery.save("again.npz")
    assert len(FaceGallery("again.npz").people) == len(saved["labels"]) - 1


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_released_name_is_still_at_its_import_path():
    """names.json lists what each module of the releases defined, but for eleven internals that 3c35584 had dropped."""
    names = json.loads((RELEASED / "names.json").read_text())
    modules = {path: importlib.import_module(path) for path in names}
    assert not [f"{path}.{n}" for path in names for n in names[path].split() if not hasattr(modules[path], n)]


def test_the_released_statistics_keep_their_values():
    from uwlla.experiments.statistics import holm, mcnemar, wilson_interval

    assert wilson_interval(65, 100) == pytest.approx(
        [100 * x for x in binomtest(65, 100).proportion_ci(0.95, "wilson")]
    )
    first, second = np.repeat([[True, False], [False, True], [True, True]], [12, 3, 40], axis=0).T
    assert mcnemar(first, second) == (12, 3, pytest.approx(binomtest(3, 15).pvalue))
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_an_old_path_warns_with_the_new_one():
    with pytest.warns(DeprecationWarning, match=r"uwlla.own.answers.Answer is now uwlla.identify.answers.Answer"):
        from uwlla.own.answers import Answer as Old
    from uwlla.own.collection import Settings as OldSettings

    assert (Old, OldSettings) == (Answer, Settings)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_program_of_the_released_pieces_names_probes_in_a_gallery_that_lay_sideways(faces):
    from uwlla.files.images import Depth
    from uwlla.identification import ProbeReader, by_model, turned_like

    upright, refused = read_own(save_classes("people", faces.train, faces.train_labels), Settings()), []
    save_image("probe.png", faces.train[7])

    def read(size):
        return list(ProbeReader(size, Depth(), False, False, refused.append, True).read(["probe.png", "gone.png"]))

    gallery = turned_like(replace(upright, images=upright.images.swapaxes(1, 2)), read)
    assert np.array_equal(gallery.images, upright.images) and "gone.png" in str(refused[0])
    (answer,) = by_model(CRC(), gallery, read(gallery.images.shape[1:]))
    assert answer.summary(1)["label"] == faces.train_labels[7] and answer.tiles()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_released_bootstrap_draws_whole_subjects():
    from uwlla.experiments.statistics import bootstrap_subjects, paired_p

    always, for_one = bootstrap_subjects(np.array([[1, 1, 1, 1], [1, 1, 0, 0]], bool), np.array([0, 0, 1, 1]))
    assert set(always) == {100} and set(for_one) == {0, 50, 100}
    # A quarter of the draws hold only the first subject.
    assert paired_p(always, for_one) == pytest.approx(0.5, abs=0.03)
