"""Downloads of files and of the models, from a server on loopback."""

import gzip
import hashlib
import os
import random
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from uwlla.errors import InputError
from uwlla.faces.model_files import _from_hub
from uwlla.io.fetching import fetched
from uwlla.utils import progress

BODY = bytes(range(256)) * 400
GET_MODELS = """
import sys
from uwlla.datasets import cli as data
from uwlla.faces import model_files
model_files.ZOO = sys.argv.pop()
model_files.CHECKSUMS.update(dict.fromkeys(model_files.CHECKSUMS, sys.argv.pop()))
data.main()
"""


@pytest.fixture
def server(monkeypatch):
    state = SimpleNamespace(body=BODY, most=None, has_length=True, dead="nothing", asked=[], refusals=[], resumes=True)
    state.headers = {}

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            tag = f'"{hashlib.sha256(state.body).hexdigest()}"'
            resumes = state.resumes and "Range" in self.headers and self.headers.get("If-Range", tag) == tag
            self.start = int(self.headers["Range"][6:-1]) if resumes else 0
            self.send_response(404 if state.dead in self.path else 206 if resumes else 200)
            headers = {"ETag": tag, "X-Repo-Commit": "0" * 40} | state.headers
            headers |= {"Content-Length": len(state.body) - self.start} if state.has_length else {}
            headers |= (
                {"Content-Range": f"bytes {self.start}-{len(state.body) - 1}/{len(state.body)}"} if resumes else {}
            )
            for key, value in headers.items():
                self.send_header(key, value)
            self.end_headers()

        def do_GET(self):
            if state.refusals:
                self.send_response(state.refusals.pop(0))
                self.send_header("Retry-After", "7")
                return self.end_headers()
            self.do_HEAD()
            state.asked.append((self.path, self.start))
            most = state.most if state.resumes or len(state.asked) < 3 else None
            return self.wfile.write(state.body[self.start :][:most])

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        state.address = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield state
        running.shutdown()


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_broken_download_goes_on_unless_the_file_has_changed(server, has_changed):
    server.most = 2**14
    with pytest.raises(InputError, match="first 49,152 bytes are kept"), fetched(server.address):
        pass
    server.most, server.body = None, BODY[::-1] if has_changed else BODY
    with fetched(server.address) as path:
        assert path.read_bytes() == server.body
    assert [start for _, start in server.asked] == [0, 2**14, 2**15, 0 if has_changed else 49_152]


def test_a_log_gets_plain_lines_even_without_a_length(server, capsys, monkeypatch):
    server.has_length = False
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 1e-9)
    with fetched(server.address) as path:
        assert path.read_bytes() == BODY
    log = capsys.readouterr().err
    assert len(set(log.splitlines())) > 5 and "102kB" in log and "\r" not in log and "\x1b" not in log


def get_models(server, **more):
    """In a process of its own, because huggingface-hub reads its address when it is imported."""
    arguments = "--get", "models", hashlib.sha256(BODY).hexdigest(), f"{server.address}/zoo"
    environment = {key: value for key, value in os.environ.items() if not key.startswith("HF_")}
    environment |= {"HF_ENDPOINT": server.address, "HF_HOME": "hub", **more}
    return subprocess.run(
        [sys.executable, "-c", GET_MODELS, *arguments], env=environment, text=True, capture_output=True
    )


@pytest.mark.slow
def test_models_come_from_the_hub_or_the_second_source_and_are_checked(server):
    run = get_models(server)
    assert run.returncode == 0 and "non-commercial" in run.stdout and "Apache" in run.stdout, run.stderr
    assert [path.read_bytes() for path in Path("models").iterdir()] == [BODY, BODY]
    assert sum("/resolve/main/" in path for path, _ in server.asked) == 2

    damaged, whole = Path("models").iterdir()
    damaged.write_bytes(b"cut")
    server.dead, server.body = "/resolve/", b"another file"
    run = get_models(server)
    assert run.returncode == 2 and "another checksum" in run.stderr and damaged.read_bytes() == b"cut"
    server.body, server.asked = BODY, []
    assert get_models(server).returncode == 0 and damaged.read_bytes() == BODY
    assert [path for path, _ in server.asked if whole.name in path or "/resolve/" in path] == []


def test_a_download_that_cannot_be_resumed_starts_again(server):
    server.resumes, server.most = False, 2**14
    with fetched(server.address) as path:
        assert path.read_bytes() == BODY


def test_a_busy_server_is_asked_again_when_it_says(server, monkeypatch):
    server.refusals, pauses = [429, 502], []
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=pauses.append))
    with fetched(server.address) as path:
        assert path.read_bytes() == BODY and pauses == [7, 7]


@pytest.mark.parametrize(("status", "cause"), [(403, "403: access is forbidden"), (404, "404: the file is not there")])
def test_each_refusal_is_named(server, status, cause):
    server.refusals = [status]
    with pytest.raises(InputError, match=cause), fetched(server.address):
        pass


def test_no_network_is_named(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as closed:
        address = f"http://127.0.0.1:{closed.server_port}"
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=(pauses := []).append))
    with pytest.raises(InputError, match="no network"), fetched(address):
        pass
    assert pauses == [2, 4, 8]


def test_a_server_that_cannot_resume_is_not_said_to(server, monkeypatch):
    server.resumes, server.most, server.asked = False, 2**14, Mock(__len__=lambda self: 0)
    with pytest.raises(InputError, match="cannot resume"), fetched(server.address):
        pass


@pytest.mark.parametrize("variable", ["HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"])
def test_offline_nothing_is_tried(server, variable):
    run = get_models(server, **{variable: "1"})
    assert run.returncode == 2 and variable in run.stderr and not server.asked


def test_a_cut_download_with_a_weak_tag_goes_on(server):
    server.headers, server.most = {"ETag": 'W/"1"'}, 40_000
    with fetched(server.address) as path:
        assert path.read_bytes() == BODY and server.asked[-1][1] > 0


def test_a_cut_download_that_was_compressed_on_the_way_starts_again(server):
    content = random.Random(0).randbytes(100_000)
    server.headers, server.body, server.most = {"Content-Encoding": "gzip"}, gzip.compress(content), 40_000
    with pytest.raises(InputError, match="cannot resume"), fetched(server.address):
        pass
    server.most = None
    with fetched(server.address) as path:
        assert path.read_bytes() == content and {start for _, start in server.asked} == {0}


def test_the_hub_s_telemetry_is_off_even_if_the_program_imported_it_first(monkeypatch):
    hub = pytest.importorskip("huggingface_hub")
    constants = pytest.importorskip("huggingface_hub.constants")
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", False)
    monkeypatch.setattr(hub, "hf_hub_download", lambda *_, **__: str(constants.HF_HUB_DISABLE_TELEMETRY))
    with _from_hub("some/repository", "model.onnx") as seen_by_the_download:
        assert seen_by_the_download.name == "True"
