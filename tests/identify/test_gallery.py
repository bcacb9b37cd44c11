"""Saved galleries, strangers and the command's answers, with tiny built graphs for the networks."""

import json
import shutil
import tracemalloc
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import onnx
import pytest
from scipy.stats import binom

from tests.helpers import save_classes, save_image
from uwlla import FaceGallery
from uwlla.baselines import Network
from uwlla.errors import DataWarning, InputError
from uwlla.experiments.cli import run
from uwlla.faces.embedder import CosineScorer, Embedder, unit
from uwlla.faces.model_files import EMBEDDER
from uwlla.identify.cli import identify
from uwlla.identify.margins import PRIOR_DEVIATION, MarginRule
from uwlla.identify.open_set import Impostors


@pytest.fixture(autouse=True)
def images(isolated, faces):
    save_classes("people", faces.train[:25], faces.train_labels[:25])
    save_classes("more", faces.train[25:], faces.train_labels[25:])
    save_image("probe.png", faces.train[27])


def test_people_are_added_and_removed_without_embedding_the_others(call, stand_ins, monkeypatch):
    assert call(identify, "people", "--method", "network", "--save", "saved.npz")[0] == 0
    shutil.rmtree("people")
    calls, embed = [], Embedder.embed
    monkeypatch.setattr(Embedder, "embed", lambda self, frames: calls.extend(frames) or embed(self, frames))
    assert call(identify, "saved.npz", "--add", "New Person=more", "--remove", "face00", "--save", "saved.npz")[0] == 0
    assert len(calls) == 2 * 5
    assert FaceGallery("saved.npz").names == ["New Person", "face01", "face02", "face03", "face04"]
    assert call(identify, "saved.npz", "probe.png", "--closed-set")[1].startswith("probe.png: New Person")
    with np.load("saved.npz", allow_pickle=False) as saved:
        assert all(saved[key].dtype != object for key in saved) and len(str(saved["model"]).split()[0]) == 64


def test_a_gallery_is_refused_under_another_model_damaged_or_newer(stand_ins):
    FaceGallery("people", align=False).save("saved.npz")
    with pytest.raises(InputError, match="saved under another model"):
        FaceGallery("saved.npz", Network(channels="BGR"))
    Path("cut.npz").write_bytes(Path("saved.npz").read_bytes()[:-200])
    with pytest.raises(InputError, match="cut.npz is not a whole gallery"):
        FaceGallery("cut.npz")
    np.savez("newer.npz", **{**np.load("saved.npz"), "uwlla_gallery_version": 2})
    with pytest.raises(InputError, match="format version 2"):
        FaceGallery("newer.npz")


def test_saving_replaces_no_other_file_and_a_failure_keeps_the_old_one(stand_ins, monkeypatch):
    gallery = FaceGallery("people", align=False)
    with pytest.raises(InputError, match="not replaced"):
        gallery.save("probe.png")
    gallery.save("saved.npz")
    before = Path("saved.npz").read_bytes()
    gallery.remove("face00")
    for name in ("os.replace", "pathlib.Path.replace"):
        monkeypatch.setattr(name, Mock(side_effect=OSError("the disk is full")))
    with pytest.raises((OSError, InputError)):
        gallery.save("saved.npz")
    assert Path("saved.npz").read_bytes() == before


def test_another_network_plugs_in_with_its_order_and_scaling(stand_ins):
    shutil.copy(stand_ins / EMBEDDER, "other.onnx")
    frame = np.random.default_rng(0).integers(0, 256, (112, 112, 3)).astype(float)
    found = Embedder(model="other.onnx", channels="BGR", offset=127.5, scale=128).embed([frame])
    np.testing.assert_allclose(found, Embedder().embed([(frame[..., ::-1] - 127.5) / 128]), atol=1e-6)
    assert found @ Embedder().embed([frame]) < 0.99


def test_a_refused_probe_has_an_entry_only_where_no_older_reader_expects_none(call, stand_ins):
    Path("bad.jpg").write_text("<html></html>")
    command = identify, "people", "bad.jpg", "probe.png", "--json", "--method"
    assert [entry["probe"] for entry in json.loads(call(*command, "crc")[1])] == ["probe.png"]
    for words in (["crc", "--refused"], ["network"]):
        code, output, _ = call(*command, *words)
        bad, good = json.loads(output)
        assert code == 2 and bad["label"] is None and "HTML" in bad["refused"] and good["nearest"] and "score" in good


def test_probes_stream_in_constant_memory(stand_ins, faces):
    gallery, peaks = FaceGallery("people", align=False), []
    save_image("large.png", faces.train[0].repeat(8, axis=0).repeat(8, axis=1))
    for count in (10, 10, 100):
        tracemalloc.start()
        assert sum(answer.label == "face00" for answer in gallery.stream(*["large.png"] * count)) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize(
    ("command", "arguments"),
    [(run, ["method=network"]), (run, ["method=hybrid"]), (identify, ["people", "probe.png", "--unknown"])],
)
def test_a_missing_or_damaged_model_gives_one_line_with_the_command(call, stand_ins, command, arguments):
    for spoil in (lambda path: path.write_bytes(b"cut"), Path.unlink):
        spoil(stand_ins / EMBEDDER)
        code, _, error = call(command, *arguments)
        assert code == 2 and "uwlla-data --get models" in error and error.count("\n") == 1


@pytest.mark.parametrize("shared", [0.33, 0.7])
def test_the_threshold_keeps_its_rate_and_rises_with_the_gallery(shared):
    """What all faces share stands for one camera in one room."""
    rng, thresholds = np.random.default_rng(0), []

    def draw(count):
        return unit(unit(rng.standard_normal((count, 128))) + shared * np.eye(128)[0])

    for n_people in (2, 10, 100):
        galleries = [CosineScorer(draw(n_people), np.arange(n_people)) for _ in range(1000 if n_people == 2 else 200)]
        cosines = [gallery(draw(100)) for gallery in galleries]
        needed = np.array([Impostors.of(gallery).threshold(own, 0.02) for gallery, own in zip(galleries, cosines)])
        named = np.mean(np.max(cosines, axis=2) >= needed)
        assert named <= binom.ppf(0.999, needed.size, 0.02) / needed.size
        assert shared > 0.5 or n_people < 100 or named > 0.001
        thresholds.append(needed.mean())
    assert thresholds[2] > max(thresholds[:2])


@pytest.mark.parametrize("n_people", [3, 10, 100])
@pytest.mark.parametrize("deviation", [0.075, 0.12])
def test_the_margin_keeps_its_rate_among_normal_scores(n_people, deviation):
    rng = np.random.default_rng(0)

    def scores(count, n):
        """Each row's second score is 0.5, so that its margins have that deviation."""
        draws = 1.5 * deviation * rng.standard_normal((count, n))
        return draws - np.sort(draws)[:, -2:-1] + 0.5

    model = Mock(classes_=range(n_people), errors_as_strangers=lambda *_: -scores(2000, min(n_people - 1, 64)))
    rule, strangers = MarginRule(model), scores(40_000, n_people)
    named = np.mean(strangers.max(axis=1) >= rule.needed_scores(strangers, 0.02))
    if deviation == PRIOR_DEVIATION:
        assert named == pytest.approx(0.02, rel=0.2)
    else:
        weight = min(n_people, 32) - 2
        assert rule.deviation == pytest.approx((weight * deviation + 12 * PRIOR_DEVIATION) / (weight + 12), rel=0.05)


def scaling_graph(stand_ins):
    """The stand-in, behind a Sub and a Mul of its own, as ArcFace's files have them."""
    model = onnx.load(stand_ins / EMBEDDER)
    model.graph.node[0].input[0] = "scaled"
    for operator, source, value, result in (("Mul", "centred", 1 / 128, "scaled"), ("Sub", "data", 127.5, "centred")):
        model.graph.initializer.append(onnx.numpy_helper.from_array(np.float32([value]), operator))
        model.graph.node.insert(0, onnx.helper.make_node(operator, [source, operator], [result]))
    onnx.save(model, "arcface.onnx")


def test_a_graph_that_scales_itself_is_not_scaled_twice(stand_ins, faces):
    scaling_graph(stand_ins)
    expected = Network(model="arcface.onnx").fit(faces.train, faces.train_labels).decision_function(faces.test)
    with pytest.warns(DataWarning, match="scales its input itself"):
        twice = Network(model="arcface.onnx", offset=127.5, scale=127.5).fit(faces.train, faces.train_labels)
    np.testing.assert_array_equal(twice.decision_function(faces.test), expected)
    with pytest.warns(DataWarning, match="does not scale them itself"):
        Network(model=str(stand_ins / EMBEDDER)).check_settings()


def test_a_gallery_that_was_scaled_twice_still_opens(stand_ins, monkeypatch):
    scaling_graph(stand_ins)
    settings = {"model": "arcface.onnx", "offset": 127.5, "scale": 127.5}
    with monkeypatch.context() as as_released:
        as_released.setattr(Embedder, "_scales_twice", True)
        FaceGallery("people", Network(**settings), align=False).save("saved.npz")
    with pytest.warns(DataWarning) as caught:
        (answer,) = FaceGallery("saved.npz", Network(**settings)).identify("people/face01/5.png")
    assert answer.nearest == "face01" and any("enrol the people again" in str(own.message) for own in caught)


def test_a_provider_that_the_runtime_lacks_is_named(stand_ins, monkeypatch):
    monkeypatch.setenv("UWLLA_PROVIDERS", "NoSuchExecutionProvider")
    with pytest.raises(InputError, match="UWLLA_PROVIDERS names NoSuch.*CPUExecutionProvider"):
        FaceGallery("people", align=False)
