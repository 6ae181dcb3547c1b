"""`hf://USER/MODEL`, against a mock of the Hub on loopback."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from huggingface_hub import constants
from support import ROOT

import prosact

FOLDER = ROOT / "tests" / "fixtures" / "format_1" / "neural"
COMMIT = "c0ffee" + "0" * 34


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        repository, _, rest = self.path[1:].partition("/resolve/")
        revision, _, name = rest.partition("/")
        if repository != "ana/acts":
            return self._refuse("RepoNotFound")
        if revision not in ("main", "v1", COMMIT):
            return self._refuse("RevisionNotFound")
        if name not in self.server.files:
            return self._refuse("EntryNotFound")
        content = self.server.files[name]
        self.send_response(200)
        self.send_header("X-Repo-Commit", COMMIT)
        self.send_header("ETag", f'"{hashlib.sha256(content).hexdigest()}"')
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return content

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def _refuse(self, code):
        self.send_response(404)
        self.send_header("X-Error-Code", code)
        self.end_headers()
        return b""

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(monkeypatch, tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.requests = []
    server.files = {path.name: path.read_bytes() for path in FOLDER.iterdir()} | {"code.py": b""}
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    endpoint = f"http://127.0.0.1:{server.server_port}"
    template = constants.HUGGINGFACE_CO_URL_TEMPLATE.replace(constants.ENDPOINT, endpoint)
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "ENDPOINT", endpoint)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize("address", ["hf://ana/acts", "hf://ana/acts@v1"])
def test_it_predicts_as_its_folder_does_and_then_works_offline(hub, call, monkeypatch, address):
    expected = prosact.load(FOLDER).predict(call)
    assert prosact.load(address).predict(call) == expected
    fetched = {path.rpartition("/")[2] for path in hub.requests if "/resolve/" in path}
    assert fetched == {"model.json", "weights.safetensors"}
    hub.requests.clear()
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert prosact.load(address).predict(call) == expected and not hub.requests


def test_its_code_needs_trust(hub):
    stored = json.loads(hub.files["model.json"])
    stored["network"]["encoders"]["lexical"][0]["_target_"] = "code.Encoder"
    hub.files["model.json"] = json.dumps(stored).encode()
    with pytest.raises(prosact.ProsactError, match="trust"):
        prosact.load("hf://ana/acts")


def test_damaged_or_missing_files_are_refused(hub):
    hub.files["weights.safetensors"] += b"0"
    with pytest.raises(prosact.ProsactError, match="checksum"):
        prosact.load("hf://ana/acts")
    del hub.files["model.json"]
    with pytest.raises(prosact.ProsactError, match=r"not an exported model: it has no model\.json"):
        prosact.load("hf://ana/acts@v1")


@pytest.mark.parametrize(
    ("address", "problem"),
    [
        ("hf://ben/acts", "is not on the Hub"),
        ("hf://ana/acts@v2", "names a revision"),
        ("hf://acts", "Write hf://USER/MODEL"),
        ("hf://ana/acts@v1/../..", "Write hf://USER/MODEL"),
    ],
)
def test_a_wrong_address_gets_one_message(hub, cli, tmp_path, address, problem):
    (tmp_path / "call.txt").write_text("Ana: Ready?")
    assert problem in cli("predict", "call.txt", "--model", address, fails=True)
