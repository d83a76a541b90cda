"""What needs a stock HTTP client or an outside tool: compression, TLS and the OpenAPI document."""

import gzip
import http.client
import json
import ssl
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import grpc
import pytest
import trustme


def post(url, body, headers=None):
    try:
        with urllib.request.urlopen(urllib.request.Request(url, body, headers or {})) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as error:
        return json.load(error)


def test_a_compressed_body_counts_at_its_full_size(start_server):
    url = start_server("--max-body", "4MB").url + "/v1/compute"

    def ask(rows):
        request = {"data": {"close": [1000.25] * rows}, "indicators": ["sma(2)"], "options": {"tail": 1}}
        return post(url, gzip.compress(json.dumps(request).encode()), {"Content-Encoding": "gzip"})

    assert ask(100_000)["columns"] == {"sma(2)": [1000.25]}
    assert "--max-body" in ask(1_000_000)["detail"]


def test_a_client_that_sends_before_it_reads_sees_the_refusal(start_server):
    url = start_server("--max-body", "1kB").url + "/v1/compute?indicator=sma"
    assert post(url, b"1\n" * 10_000_000)["code"] == "LIMIT_EXCEEDED"


def test_tls_serves_http_and_grpc(start_server, pb, tmp_path):
    authority = trustme.CA()
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "cert.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "key.pem")
    server = start_server("--tls-cert", str(tmp_path / "cert.pem"), "--tls-key", str(tmp_path / "key.pem"))

    context = ssl.create_default_context(cadata=authority.cert_pem.bytes().decode())
    with urllib.request.urlopen(f"{server.url}/healthz", context=context) as reply:
        assert reply.read() == b"ok\n"
    with grpc.secure_channel(
        server.address, grpc.ssl_channel_credentials(authority.cert_pem.bytes())
    ) as channel:
        assert pb.IndicatorServiceStub(channel).ListIndicators(pb.ListIndicatorsRequest()).indicators
    with pytest.raises((OSError, http.client.HTTPException)):
        urllib.request.urlopen(f"http://{server.address}/healthz")
    subprocess.run([server.process.args[0], "health", "--listen", server.address], check=True)


def test_the_server_keeps_to_its_openapi_document(start_server, tmp_path):
    server = start_server()
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += ["--seed", "1", "--max-examples", "25", "--phases", "examples,coverage,fuzzing"]
    # A schema cannot say which strings are expressions, so requests that fit it may still be refused.
    # Nor does it promise refusals: a number may come as a string, and a list as one item.
    command += ["--exclude-checks", "positive_data_acceptance,negative_data_rejection"]
    # These routes answer with a stream that does not end.
    command += ["--exclude-path-regex", "/values$|/stream$"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
