"""Downloads from a server on loopback, checked against a manifest of synthetic faces."""

import errno
import io
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from PIL import Image

from uwlla.datasets import catalog, load_exyaleb, manifest
from uwlla.datasets import cli as data
from uwlla.errors import DataWarning

LIGHTS = ["A+000E+00", "A+035E+15"]


def archive(images, extra=None, suffix="png"):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as zipped:
        for light, image in zip(LIGHTS, images):
            with zipped.open(f"repo/any/yaleB01_P00{light}.{suffix}", "w") as member:
                Image.fromarray(image).save(member, suffix)
        zipped.writestr(extra or "repo/README", "words")
    return stream.getvalue()


@pytest.fixture
def server(faces, monkeypatch):
    whole = archive(faces.train)
    bodies = {
        "/whole": whole,
        "/bmp": archive(faces.train, suffix="bmp"),
        "/cut": whole,
        "/short": whole[:-30],
        "/page": b"<!DOCTYPE html><html>Sign in</html>",
        "/escaping": archive(faces.train, "../../outside"),
        "/relabelled": archive(faces.train[1::-1]),
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = bodies.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:100] if self.path == "/cut" else body)

        def log_message(self, *_):
            pass

    hashes = {
        manifest.shot_hash(light[1:].replace("E", ""), Image.fromarray(i)) for light, i in zip(LIGHTS, faces.train)
    }
    monkeypatch.setattr(manifest, "manifest", lambda key: {"yaleB01": hashes})
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        address = f"http://127.0.0.1:{running.server_port}"
        for key in ("exyaleb", "lfwa"):
            local = replace(catalog.KNOWN[key], addresses=(f"{address}/gone", f"{address}/whole"))
            monkeypatch.setitem(catalog.KNOWN, key, local)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield address
        running.shutdown()


def test_the_second_address_serves_when_the_first_is_dead(call, server):
    code, output, error = call(data, "--get", "exyaleb")
    assert code == 0 and "Terms:" in output and "Georghiades" in output and "answered 404" in error
    assert [path.name for path in Path("data").iterdir()] == ["CroppedYale"]
    with pytest.warns(DataWarning):
        assert not any("other images" in difference for difference in load_exyaleb().differences)
    before = sorted(Path("data").rglob("*"))
    assert "never overwritten" in call(data, "--get", "exyaleb")[2] and sorted(Path("data").rglob("*")) == before


def test_a_copy_in_another_format_passes_and_a_shrunk_one_does_not(call, server):
    assert call(data, "--get", "exyaleb", "--from", f"{server}/bmp")[0] == 0
    for path in Path("data").rglob("*.bmp"):
        Image.open(path).resize((12, 12)).save(path)
    with pytest.warns(DataWarning) as caught:
        assert "other images" in load_exyaleb().differences[-1]
    assert any("resized, uncropped or relabelled" in str(warning.message) for warning in caught)


def assert_refused(outcome, message):
    code, _, error = outcome
    lines = [line for line in error.splitlines() if line.startswith("error:")]
    assert code == 2 and len(lines) == 1 and message in lines[0] and "Traceback" not in error
    assert not [path for path in Path().rglob("*") if path.name != "data"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cut", "failed or was cut"),
        ("short", "no whole zip or tar"),
        ("page", "HTML page"),
        ("escaping", "../../outside leaves"),
        ("relabelled", "differ from the published"),
    ],
)
def test_a_bad_download_leaves_nothing(call, server, name, message):
    assert_refused(call(data, "--get", "exyaleb", "--from", f"{server}/{name}"), message)


def test_a_full_disk_leaves_nothing(call, server, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert_refused(call(data, "--get", "exyaleb", "--from", f"{server}/whole"), "is full")


def test_ar_is_never_downloaded(call, server):
    assert_refused(call(data, "--get", "ar", "--from", f"{server}/whole"), "never downloaded")
