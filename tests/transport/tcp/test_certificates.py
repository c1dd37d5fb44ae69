"""The manual's recipe for TLS certificates, under the strict checks that are the default from Python 3.13."""

import asyncio
import shutil
import ssl
import subprocess

import pytest

from asynplex.transport import TransportError
from tests.installing import ROOT
from tests.transport.in_loop_worker import serving
from tests.transport.tcp.test_server import hosts_reached

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="it needs the openssl command")


def recipe():
    section = (ROOT / "docs/transports.md").read_text().split("### Certificates")[1]
    return section.split("```sh\n")[1].split("\nasynplex worker")[0].replace("10.0.0.1", "127.0.0.1")


def hosts_reached_strictly(commands, folder):
    async def main():
        files = {
            name: folder / file
            for name, file in [("cert", "worker.pem"), ("key", "worker.key"), ("ca", "ca.pem")]
        }
        async with serving(**files) as first, serving(**files) as second:
            trusting = ssl.create_default_context(cafile=files["ca"])
            for context in trusting, second.credentials.dialling:
                context.verify_flags |= ssl.VERIFY_X509_STRICT
            return await hosts_reached([first.endpoint, second.endpoint], tls=trusting)

    subprocess.run(["sh", "-ec", commands], cwd=folder, check=True, capture_output=True)
    return asyncio.run(main())


def test_the_recipe_passes(tmp_path):
    assert hosts_reached_strictly(recipe(), tmp_path) == 2


def test_an_authority_without_its_key_usage_is_refused(tmp_path):
    plain = recipe().replace("-addext keyUsage=critical,keyCertSign,cRLSign", "")
    with pytest.raises(TransportError, match=r"not trusted.*key usage"):
        hosts_reached_strictly(plain, tmp_path)
