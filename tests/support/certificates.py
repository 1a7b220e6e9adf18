"""A self-signed certificate for 127.0.0.1."""

import subprocess

from tests.support.waiting import program_or_skip


def make_certificate(folder):
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    options = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    options += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([program_or_skip("openssl"), "req", *options], check=True, capture_output=True)
    return certificate, key
