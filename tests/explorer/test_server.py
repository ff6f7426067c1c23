import json
import re
import signal
import socket
import subprocess
import sys

import httpx
import psutil
import pytest
from click.testing import CliRunner

from tabspec.cli import main
from tabspec.explorer.server import MAX_REQUEST_BYTES
from tests.explorer.asking import request, shops


@pytest.fixture
def client(start, served):
    with httpx.Client(base_url=served(start(shops(50))), trust_env=False, timeout=30) as client:
        yield client


def test_every_request_needs_the_token(client):
    assert client.get("/?token=secret").status_code == 200
    assert client.get("/secret/app.js").status_code == 200
    assert "chart" in client.post("/secret/ask", json=request("draw", keys={})).json()
    for path in ("/", "/?token=", "/?token=secre", "/?token=é", "/app.js", "/wrong/app.js", "/é/app.js"):
        assert client.get(path).status_code == 403, path
    for path in ("/ask", "/wrong/ask"):
        assert client.post(path, json=request("open")).status_code == 403, path


def test_a_foreign_host_or_origin_is_refused(client):
    for host in ("example.test", "127.0.0.1.example.test", "localhost:80@example.test"):
        assert client.get("/?token=secret", headers={"Host": host}).status_code == 403, host
    assert client.get("/?token=secret", headers={"Host": "localhost:9000"}).status_code == 200
    for origin in ("http://example.test", "null", "http://127.0.0.1:1"):
        assert client.post("/secret/ask", json=request("open"), headers={"Origin": origin}).status_code == 403, origin


def test_only_the_front_ends_own_files_are_served(client):
    for name in ("server.py", "..%2Fserver.py", "%2E%2E", "index.html"):
        assert client.get(f"/secret/{name}").status_code == 404, name


def test_an_oversized_request_is_refused_with_or_without_its_length(client):
    body = json.dumps(request("draw", keys={"title": "x" * MAX_REQUEST_BYTES})).encode()
    for content in (body, iter([body[:1000], body[1000:]])):
        assert client.post("/secret/ask", content=content).status_code == 413


def test_a_request_that_the_page_would_not_make_is_a_bad_one(client):
    naming = json.dumps(request("draw", keys={"data": "other.csv"}))
    for body in ("", "{", b"\xff", "[" * 100_000, json.dumps(request("draw", keys={}, size=[float("nan"), 1])), naming):
        assert client.post("/secret/ask", content=body).status_code == 400


def test_the_command_serves_on_loopback_until_ctrl_c(tmp_path):
    shops(50).to_csv(tmp_path / "shops.csv", index=False)
    command = [sys.executable, "-m", "tabspec", "explore", str(tmp_path / "shops.csv"), "--no-browser"]

    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal) as process:
        try:
            url, port = re.search(r"(http://127\.0\.0\.1:(\d+)/\?token=[\w-]{32})$", process.stderr.readline()).groups()
            assert httpx.get(url, trust_env=False, timeout=30).status_code == 200
            listening = [tuple(c.laddr) for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
            assert listening == [("127.0.0.1", int(port))]
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
            assert process.stderr.read() == "Press Ctrl-C to stop.\n"
        finally:
            process.kill()


def test_a_port_in_use_is_told():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = CliRunner().invoke(main, ["explore", "shops.csv", "--port", str(taken.getsockname()[1])])
    assert result.exit_code == 1
    assert "--port: cannot listen on" in result.stderr
