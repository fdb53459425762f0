"""Runs the image that `make image` built, as an engine would: its user, settings and commands."""
import json
import os
import signal
import subprocess
import unittest
from contextlib import contextmanager
from pathlib import Path

import main_job
from cluster import free_port, is_ready, run
from daemon import LOCUSD, PATIENCE, ROOT, Client, eventually

BUILDAH = [str(ROOT / "deploy/image.sh"), str(Path(LOCUSD).parent / "image")]


def last_descendant(pid):
    children = [child for listing in Path(f"/proc/{pid}/task").glob("*/children")
                for child in listing.read_text().split()]
    return last_descendant(int(children[0])) if children else pid


@unittest.skipUnless(os.environ.get("IMAGE"), "`make image-tests` runs this")
class Image(unittest.TestCase):
    def setUp(self):
        image = os.environ["IMAGE"]
        self.config = json.loads(run(*BUILDAH, "inspect", image))["Docker"]["config"]
        self.container = run(*BUILDAH, "from", "--pull-never", image).strip()
        self.addCleanup(run, *BUILDAH, "rm", self.container)
        self.port = free_port()

    def inside(self, command):
        """The container shares this machine's network, so it is kept to loopback."""
        return [*BUILDAH, "run", "--env", "LOCUSD_TOKEN=sesame",
                "--env", f"LOCUSD_LISTEN=127.0.0.1:{self.port}", self.container, "--", *command]

    def is_healthy(self):
        check = self.inside(self.config["Healthcheck"]["Test"][1:])
        return subprocess.run(check, capture_output=True, timeout=PATIENCE).returncode == 0

    @contextmanager
    def serving(self):
        client = Client(self.port, {"Authorization": "Bearer sesame"})
        with subprocess.Popen(self.inside(self.config["Entrypoint"]),
                              stderr=subprocess.DEVNULL) as engine:
            try:
                eventually(lambda: is_ready(client))
                self.assertEqual(Path(f"/proc/{last_descendant(engine.pid)}").stat().st_uid, 10001)
                yield client
            finally:
                client.disconnect()
                os.kill(last_descendant(engine.pid), signal.SIGTERM)
        self.assertEqual(engine.returncode, 0)

    def test_it_serves_as_a_user_and_keeps_its_data_in_the_volume(self):
        self.assertEqual(list(self.config["Volumes"]), ["/data"])
        self.assertFalse(self.is_healthy())
        with self.serving() as client:
            self.assertTrue(self.is_healthy())
            main_job.load(client)
        self.assertEqual(run(*self.inside(["ls", "/data"])).split(), ["locusd.db"])
        beneath_the_volume = Path(run(*BUILDAH, "mount", self.container).strip(), "data")
        self.assertEqual(os.listdir(beneath_the_volume), [])
        with self.serving() as client:
            main_job.check(client)
