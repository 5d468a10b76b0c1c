"""Downloads over TLS, from a server on the loopback interface with an authority of its own."""

import os
import ssl
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
import trustme
from test_files import MEZO


@pytest.fixture
def download(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "office.pem")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    (tmp_path / "x.csv").write_text("k,value\na,41.5\n")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    server.socket = context.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    source = f"{{url: 'https://127.0.0.1:{server.server_port}/x.csv', rows: [k], retries: 0}}"
    (tmp_path / "s.yaml").write_text(f"mezo: 1\nname: s\nsources:\n  x: {source}\n")

    def show(roots):
        env = os.environ | {"SSL_CERT_FILE": roots, "NO_PROXY": "127.0.0.1"}
        command = [MEZO, "show", "s.yaml", "sum(x)"]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    yield show
    server.shutdown()


def test_a_server_is_believed_once_its_authority_is_named(download):
    assert download("office.pem").stdout == "41.5\n"


@pytest.mark.parametrize("roots", ["", "other.pem"])
def test_any_other_certificate_is_refused(download, roots):
    refused = download(roots)
    assert refused.returncode == 1
    assert "invalid peer certificate" in refused.stderr and "SSL_CERT_FILE" in refused.stderr


def test_a_file_without_certificates_is_named(download):
    assert "x.csv holds no certificate" in download("x.csv").stderr
