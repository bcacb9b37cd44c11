import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import uwlla
from tests.helpers import save_classes
from uwlla.errors import InputError
from uwlla.experiments.cli import run
from uwlla.experiments.records import read_record
from uwlla.utils.console import python_line


def records(folder="outputs"):
    return [json.loads(path.read_text()) for path in sorted(Path(folder).rglob("*.json"))]


def test_a_run_prints_its_result_and_writes_one_record(call):
    code, output, _ = call(run, "method=uwlla", "corruption=sunglass_mix", "level=0.4", "limit=10", "output=out")
    (record,) = records("out")
    assert code == 0 and f"{record['accuracy']:.2f}%" in output and "95% interval" in output
    assert "published" not in output and [path.name for path in Path().iterdir()] == ["out"]
    assert (record["format_version"], record["n_train"], record["n_test"]) == (1, 160, 10)
    assert record["accuracy"] == 100 * np.mean(np.equal(record["predictions"], record["labels"]))
    assert record["config"]["method"]["beta1"] == 0.11 and record["versions"]["numpy"] == np.__version__


def test_methods_and_limits_see_the_same_pixels(call):
    assert call(run, "-m", "method=crc,hq_a", "limit=null,9", "corruption=mix", "level=0.6")[0] == 0
    by_limit = {(record["method"], record["n_test"]): record for record in records()}
    assert by_limit["crc", 9]["data_fingerprint"] == by_limit["hq_a", 9]["data_fingerprint"]
    few, everything = by_limit["crc", 9], by_limit["crc", 80]
    assert few["predictions"] == [everything["predictions"][index] for index in few["probe_indices"]]


def test_a_failed_job_does_not_stop_a_multirun(call):
    code, _, error = call(run, "-m", "method=crc", "corruption=block", "level=40,0.2")
    assert code == 2 and "level=40" in error and len(records()) == 1


@pytest.mark.parametrize("name", ["my faces, (2024) [v=1] #2", "лица 顔", "it's ${here}", "2024", "~/faces"])
def test_paths_as_people_type_them(call, faces, monkeypatch, tmp_path, name):
    monkeypatch.setenv("HOME", str(tmp_path))
    save_classes(Path(name).expanduser(), faces.train, faces.train_labels)
    for flags in ([], ["-m"]):
        code, _, error = call(run, *flags, "method=crc", "dataset=folder", f"dataset.path={name}", f"output={name}-out")
        assert code == 0, error
    assert records(Path(f"{name}-out").expanduser())[0]["n_train"] == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("levle=0.4", "did you mean level"),
        ("method.betta1=0.1", "did you mean method.beta1"),
        ("method=uwla", "did you mean uwlla?"),
        ("dataset=exyalb", "did you mean exyaleb?"),
        ("--method hybrid", "write method=hybrid"),
        ("+corruption.train=true", "choose from blocks, noise"),
        ("+dataset.colour=true", "dataset.colour is not a setting"),
        ("+method.meta.lable=x", "did you mean label"),
        ("+repeats=3", "repeats is not a setting"),
        ("corruption.gallery=0.2", "needs a corruption that changes pixels"),
        ("level=40", "write level=0.4"),
        ("level=high", "level='high'"),
        ("level=0,4", "add -m"),
        ("seed=-1", "seed=-1"),
        ("limit=0", "limit=0"),
        ("method.beta1=-1", "method.beta1=-1"),
        ("+method.extra=1", "extra"),
        ("dataset=exyaleb corruption=sunglass", "use dataset=ar"),
        ("dataset=exyaleb", "put it there as CroppedYale"),
        ("dataset=ar dataset.session=3", "1, 2, both"),
        ("dataset=folder", "dataset.path=FOLDER"),
        ("dataset=mat dataset.path=none.mat", "none.mat does not exist"),
        ("uwlla", "write key=value"),
    ],
)
def test_a_mistake_gets_one_line(call, arguments, message):
    code, _, error = call(run, *arguments.split())
    assert code == 2 and message in error and error.count("\n") == 1
    assert not records()


def test_the_published_value_is_shown_only_for_the_papers_protocol(call, reference):
    cell = [
        "method=hq_a",
        "dataset=exyaleb",
        f"dataset.path={reference('data/CroppedYale')}",
        "level=0.6",
        "limit=2",
    ]
    assert "published  48.02%" in call(run, *cell, "corruption=block")[1]
    assert "published  " not in call(run, *cell, "corruption=block", "corruption.occluder=black")[1]


def test_a_record_from_a_later_format_is_refused():
    Path("new.json").write_text('{"format_version": 2, "accuracy": 1, "predictions": []}')
    with pytest.raises(InputError, match="upgrade uwlla"):
        read_record(Path("new.json"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("_target_: uwlla.UWLLA\n".encode("utf-16"), "mine.yaml is not UTF-8"),
        (b"_target_: uwlla.UWLLA\n\tbeta1: 0.1\n", "mine.yaml, line 2, is not valid YAML"),
        (b"uwlla.UWLLA\n", "mine.yaml holds no settings"),
    ],
)
def test_a_broken_yaml_is_named(call, content, message):
    Path("conf/method").mkdir(parents=True)
    Path("conf/method/mine.yaml").write_bytes(content)
    code, _, error = call(run, "--config-dir", "conf", "method=mine")
    assert code == 2 and message in error and error.count("\n") == 1


NEIGHBOUR = "_target_: sklearn.neighbors.KNeighborsClassifier\n"


@pytest.mark.parametrize(
    ("name", "content", "expected", "message"),
    [
        ("mine.yml", NEIGHBOUR.encode(), 2, "rename it to mine.yaml"),
        ("mine.YAML", NEIGHBOUR.encode(), 2, "rename it to mine.yaml"),
        ("mine.yaml", NEIGHBOUR.encode("utf-16-le"), 2, "not UTF-8"),
        ("mine.yaml", f'{NEIGHBOUR}n_neighbors: "1"'.encode(), 2, "n_neighbors is the text '1'"),
        ("mine.yaml", f"{NEIGHBOUR}meta:\n  label:\n".encode("utf-8-sig"), 0, "mine on synthetic"),
    ],
)
def test_yaml_as_people_save_it(call, name, content, expected, message):
    Path("conf/method").mkdir(parents=True)
    Path("conf/method", name).write_bytes(content)
    code, output, error = call(run, "--config-dir", "conf", "method=mine", "dataset.n_classes=2")
    assert code == expected and message in output + error and error.count("\n") <= 1


def test_records_as_a_data_frame(call):
    output = call(run, "-m", "method=crc", "method.lam=0.1,0.2", "dataset.n_classes=3")[1]
    table = uwlla.read_records("outputs")
    assert sorted(table["config.method.lam"]) == [0.1, 0.2] and list(table.accuracy) == [
        r["accuracy"] for r in records()
    ]
    assert "3 classes (face00, face01, face02); 24 training and 12 test images of 48x42; split by" in output


@pytest.mark.parametrize("name", ["", "-paper", "-tune", "-report", "-data", "-identify", "-verify", "-bench"])
def test_help_loads_no_large_library(name):
    script = f"import atexit, sys; atexit.register(lambda: print(*sys.modules)); {python_line(f'uwlla{name}')}"
    words = subprocess.check_output([sys.executable, "-c", script, "--help"], text=True).split()
    assert "uwlla.utils.console" in words and not {"numpy", "hydra", "sklearn"} & set(words)


def test_a_range_has_round_steps_a_home_is_expanded_and_a_record_is_valid_json(call, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    words = "method=crc", "corruption=block", "dataset.n_classes=3", "output=~/res", "method.meta.label=inf"
    assert call(run, "-m", "level=range(0.1,0.35,0.1)", *words)[0] == 0
    assert sorted(record["level"] for record in records(Path("home/res"))) == [0.1, 0.2, 0.3] and not Path("~").exists()
    for file in Path("home/res/records").iterdir():
        assert json.loads(file.read_text(), parse_constant=pytest.fail)["config"]["method"]["meta"]["label"] == np.inf


@pytest.mark.parametrize("words", ["-m seed=range(10000000)", "dataset.size=[30000,30000]"])
def test_what_is_beyond_a_limit_is_refused(call, words):
    code, _, error = call(run, *words.split())
    assert code == 2 and "limit of" in error and error.count("\n") == 1


def test_colour_pictures_for_a_method_of_grey_crops_get_one_line(call):
    code, _, error = call(run, "dataset=photographs", "dataset.source=synthetic", "method=crc", "corruption=block")
    assert code == 2 and "takes grey crops" in error and error.count("\n") == 1
