"""Solves that are asked for now and collected later."""
import tempfile

from daemon import Daemon, DaemonTest, eventually
from samples import ENDLESS, await_metric, crowd

D = "/v1/datasets/crowd"
LATER = {"Prefer": "wait=0, respond-async"}
AN_HOUR = {"timeout_ms": 3_600_000}
SMALL = {"problem": "cover", "radius": 1, "dataset": {"users": [[0, 0], [1, 1], [9, 9]]}}


def submit(daemon, path, ask):
    reply = daemon.post(path, ask, LATER)
    assert (reply.status, reply.json["status"]) == (202, "accepted"), reply.body
    assert reply.headers["Location"] == "/v1/jobs/" + reply.json["id"]
    return reply.headers["Location"]


def reaching(daemon, job, status):
    return eventually(lambda: (seen := daemon.get(job).ok())["status"] == status and seen)


class Jobs(DaemonTest):
    flags = ("--max-jobs", "1", "--job-lease-ms", "400")

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.daemon.put(D + "/users", crowd()).ok()

    def test_a_job_ends_with_its_result(self):
        job = reaching(self.daemon, submit(self.daemon, "/v1/solve?format=geojson", SMALL),
                       "successful")
        self.assertEqual((job["value"], job["bound"], job["result"]["type"]),
                         (2, 2, "FeatureCollection"))
        self.assertEqual(self.daemon.delete("/v1/jobs/" + job["id"]).ok(), job)

    def test_a_job_that_fails_has_its_error(self):
        job = reaching(self.daemon, submit(self.daemon, D + "/solve", {"problem": "maxcov"}),
                       "failed")
        self.assertEqual(job["error"]["code"], "no_facilities")

    def test_a_bad_request_is_refused_at_once(self):
        self.daemon.post(D + "/solve", {"problem": "cover"}, LATER).refused(422, "invalid_value")
        self.daemon.post("/v1/datasets/none/solve", ENDLESS, LATER).refused(404, "not_found")
        self.daemon.post(D + "/solve", ENDLESS | {"timeout_ms": 3_600_001}, LATER) \
            .refused(413, "limit_exceeded")
        for name in ("0" * 32, "x", "%FF"):
            self.daemon.get("/v1/jobs/" + name).refused(404, "not_found")

    def test_progress_a_full_queue_and_cancelling(self):
        hard = {"problem": "cover", "k": 60, "radius": 70} | AN_HOUR
        running = submit(self.daemon, D + "/solve", hard)
        seen = eventually(lambda: (job := self.daemon.get(running).ok())["value"] and job)
        self.assertEqual(seen["status"], "running")
        waiting = submit(self.daemon, D + "/solve", ENDLESS | AN_HOUR)
        refusal = self.daemon.post(D + "/solve", ENDLESS, LATER)
        refusal.refused(503, "overloaded")
        self.assertTrue(refusal.headers["Retry-After"])
        for job in (waiting, running):
            self.assertEqual(self.daemon.delete(job).ok()["status"], "dismissed")
        await_metric(self.daemon, "jobs_running", 0)
        self.assertNotIn("result", self.daemon.get(waiting).ok())
        kept = self.daemon.get(running).ok()
        self.assertEqual((kept["status"], kept["result"]["status"]), ("dismissed", "feasible"))
        self.assertGreaterEqual(kept["result"]["value"], seen["value"])

    def test_an_ended_job_expires(self):
        with Daemon("--job-keep-ms", "1", "--job-lease-ms", "200") as daemon:
            job = submit(daemon, "/v1/solve", SMALL)
            eventually(lambda: daemon.get(job).status == 404)

    def test_a_job_that_will_end_soon_is_finished_before_stopping(self):
        flags = ("--store", self.enterContext(tempfile.TemporaryDirectory()) + "/jobs.db")
        with Daemon(*flags) as daemon:
            daemon.put(D + "/users", crowd()).ok()
            job = submit(daemon, D + "/solve", ENDLESS | {"timeout_ms": 200})
            eventually(lambda: daemon.get(job).ok()["status"] != "accepted")
        with Daemon(*flags, "--job-workers", "0") as daemon:
            self.assertGreaterEqual(daemon.get(job).ok()["result"]["elapsed_ms"], 200)

    def test_a_job_outlives_its_daemon(self):
        for end in (Daemon.stop, Daemon.kill):
            with tempfile.TemporaryDirectory() as folder:
                flags = ("--store", folder + "/jobs.db", "--job-lease-ms", "200")
                with Daemon(*flags) as daemon:
                    daemon.put(D + "/users", crowd()).ok()
                    job = submit(daemon, D + "/solve", ENDLESS | AN_HOUR)
                    reaching(daemon, job, "running")
                    await_metric(daemon, "jobs_running", 1)
                    end(daemon)
                with Daemon(*flags, "--job-workers", "0") as daemon:
                    daemon.put(D + "/users", [[0, 0], [1, 1]]).ok()
                with Daemon(*flags) as daemon:
                    self.assertEqual(reaching(daemon, job, "successful")["result"]["value"], 2)
