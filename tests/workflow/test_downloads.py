import hashlib
import http.server
import threading

import pytest

import sources


@pytest.mark.parametrize("n_failures, is_found", [(2, True), (3, False)])
def test_a_failed_download_is_tried_twice_more(tmp_path, monkeypatch, n_failures, is_found):
    statuses = iter([503] * n_failures + [200])

    class Flaky(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(next(statuses))
            self.end_headers()
            self.wfile.write(b"data")

    source = sources.Source("file", "an analysis", hashlib.sha256(b"data").hexdigest())
    monkeypatch.setattr(sources, "SOURCES", {"one": source})
    with http.server.HTTPServer(("127.0.0.1", 0), Flaky) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        paths, notice = sources.obtain([tmp_path], f"http://127.0.0.1:{server.server_port}")
        server.shutdown()
    assert bool(paths) == is_found and ("503" in notice) != is_found
