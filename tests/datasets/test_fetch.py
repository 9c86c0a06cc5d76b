import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from aaa_lib.datasets import DataUnavailable, fetch, path
from aaa_lib.errors import ModelError

CONTENT = b"the right bytes"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.stalls:
            self.server.finished.wait()
            return
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.content)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(empty_cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.content, server.stalls = [], 200, CONTENT, False
        server.finished = threading.Event()
        monkeypatch.setattr(fetch, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setitem(fetch.SHA256, "iss.mat", hashlib.sha256(CONTENT).hexdigest())
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("AAA_OFFLINE")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def put(folder, content):
    folder.mkdir()
    (folder / "iss.mat").write_bytes(content)
    return folder / "iss.mat"


def test_downloads_once_then_uses_the_cache(server, empty_cache):
    assert path("iss.mat") == path("iss.mat") == empty_cache / "iss.mat"
    assert path("iss.mat").read_bytes() == CONTENT
    assert server.requests == ["/iss.mat"]


def test_data_folder_comes_before_the_cache(server, empty_cache, tmp_path, monkeypatch):
    put(empty_cache, CONTENT)
    own = put(tmp_path / "data", CONTENT)
    monkeypatch.setenv("AAA_DATA_DIR", str(own.parent))
    assert path("iss.mat") == own
    assert server.requests == []


def test_offline_asks_nobody_and_says_where_to_put_the_file(server, empty_cache, monkeypatch):
    monkeypatch.setenv("AAA_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="AAA_DATA_DIR") as raised:
        path("iss.mat")
    assert str(empty_cache) in str(raised.value)
    assert server.requests == []


def test_damaged_copy_is_named_and_left_alone(server, tmp_path, monkeypatch):
    own = put(tmp_path / "data", b"damaged")
    monkeypatch.setenv("AAA_DATA_DIR", str(own.parent))
    monkeypatch.setenv("AAA_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="wrong checksum"):
        path("iss.mat")
    monkeypatch.delenv("AAA_OFFLINE")
    assert path("iss.mat").read_bytes() == CONTENT
    assert own.read_bytes() == b"damaged"


def test_damaged_cache_is_replaced(server, empty_cache):
    put(empty_cache, b"damaged")
    assert path("iss.mat").read_bytes() == CONTENT


@pytest.mark.parametrize("fault", [{"content": b"other"}, {"status": 404}, {"stalls": True}])
def test_failed_download_leaves_nothing_behind(server, empty_cache, monkeypatch, fault):
    monkeypatch.setattr(fetch, "TIMEOUT_SECONDS", 0.2)
    vars(server).update(fault)
    with pytest.raises(DataUnavailable, match="download failed"):
        path("iss.mat")
    assert list(empty_cache.iterdir()) == []


def test_unknown_file_lists_the_known_ones(empty_cache):
    with pytest.raises(ModelError, match="CDplayer.mat"):
        path("cdplayer.mat")
