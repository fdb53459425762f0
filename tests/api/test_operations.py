"""Settings, the log, metrics, and stopping."""
import re
import socket
import subprocess
import tempfile
import unittest

from daemon import LOCUSD, PATIENCE, Daemon, eventually, failure_to_start
from samples import ENDLESS, Watch, await_metric, begin, collect, crowd, metric, send_raw

D = "/v1/datasets/town"


def run(*arguments):
    return subprocess.run([LOCUSD, *arguments], capture_output=True, text=True, timeout=PATIENCE)


class Starting(unittest.TestCase):
    def test_flags_win_over_variables_and_those_over_the_file(self):
        with tempfile.NamedTemporaryFile("w") as file:
            print("# limits\nmax-k = 2\nmax_depth = 2\nmax-name = 2", file=file, flush=True)
            daemon = Daemon("--max-k=4", env={"LOCUSD_CONFIG": file.name, "LOCUSD_MAX_K": "3",
                                              "LOCUSD_MAX_DEPTH": "3"})
        with daemon:
            for value, path, body in ((4, "/v1/solve", {"k": 9}), (3, "/v1/solve", [[[[]]]]),
                                      (2, D + "/solve", {})):
                self.assertTrue(daemon.post(path, body).json["detail"].endswith(f" {value}"))

    def test_mistakes_are_explained(self):
        self.assertIn("--wrokers", failure_to_start("--wrokers", "2"))
        self.assertIn("HOST:PORT", failure_to_start("--listen", "127.0.0.1:99999"))
        with Daemon() as daemon:
            self.assertIn("in use", failure_to_start("--listen", f"127.0.0.1:{daemon.port}"))

    def test_help_version_and_health(self):
        self.assertIn("--max-upload SIZE", run("--help").stdout)
        self.assertRegex(run("--version").stdout, r"^locusd \d+\.\d+\.\d+\n$")
        with Daemon() as daemon:
            self.assertEqual(run("health", f"--listen=127.0.0.1:{daemon.port}").returncode, 0)
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            self.assertEqual(run("health",
                                 "--listen=127.0.0.1:%d" % deaf.getsockname()[1]).returncode, 1)


class Observing(unittest.TestCase):
    def test_each_request_has_an_id_and_a_line(self):
        with Daemon() as daemon:
            ids = [daemon.get("/healthz", {"X-Request-Id": given}).headers["X-Request-Id"]
                   for given in ("from-the-balancer", 'quote"d', "x" * 65)]
            ids.append(daemon.put(D, "{").headers["X-Request-Id"])
            with send_raw(daemon, b'GET /"\xff\x1b HTTP/1.0\r\n\r\n') as link:
                self.assertEqual(link.recv(12), b"HTTP/1.1 404")
        self.assertEqual(ids[0], "from-the-balancer")
        self.assertRegex(" ".join(ids[1:]), r"^[0-9a-f]{16} [0-9a-f]{16} [0-9a-f]{16}$")
        *lines, odd = daemon.events("request")
        self.assertEqual([line["request_id"] for line in lines], ids)
        self.assertEqual(lines[3], lines[3] | {"method": "PUT", "path": D, "status": 400,
                                               "code": "bad_syntax", "bytes_in": 1,
                                               "client": "127.0.0.1"})
        self.assertEqual(odd["path"], '/"\ufffd\x1b')

    def test_metrics(self):
        with Daemon() as daemon:
            for _ in range(3):
                daemon.put(D + "/users", [[0, 0], [1, 1]]).ok()
            daemon.get("/nowhere")
            route = 'method="PUT",route="/v1/datasets/{name}/{layer}"'
            for sample, value in (
                    ('http_requests_total{%s,status="200"}' % route, 3),
                    ('http_request_duration_seconds_bucket{%s,le="60"}' % route, 3),
                    ('http_request_duration_seconds_count{%s}' % route, 3),
                    ('http_requests_total{method="other",route="other",status="404"}', 1),
                    ('points{layer="users"}', 2), ("datasets", 1), ("ready", 1)):
                self.assertEqual(metric(daemon, sample), value, sample)
            text = daemon.get("/metrics").body.decode()
        families = re.findall(r"^# TYPE (\w+) (?:gauge|counter|histogram)$", text, re.MULTILINE)
        for line in text.splitlines():
            self.assertRegex(line,
                             r"^# (HELP|TYPE) |^(%s)(_bucket|_sum|_count)?(\{.*\})? [-+.e\d]+$"
                             % "|".join(families))


class Stopping(unittest.TestCase):
    def test_readiness_fails_while_requests_are_still_served(self):
        with Daemon("--drain-delay-ms", "50000") as daemon:
            daemon.process.terminate()
            eventually(lambda: daemon.get("/readyz").status == 503)
            daemon.get("/healthz").ok()
            reply = daemon.put(D)
            self.assertEqual((reply.status, reply.headers["Connection"]), (201, "close"))

    def test_work_in_hand_is_finished(self):
        start = b"PUT /v1/datasets/a HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{"
        with Daemon() as daemon, send_raw(daemon, start) as writing:
            daemon.put(D + "/users", crowd()).ok()
            with Watch(daemon, D + "/watch?problem=maxcov") as watch:
                watch.event()
                solving = begin(daemon, D + "/solve", ENDLESS | {"timeout_ms": 400})
                daemon.get("/healthz").ok()
                daemon.process.terminate()
                self.assertIsNone(watch.block())
            writing.sendall(b"}")
            self.assertEqual(writing.recv(12), b"HTTP/1.1 201")
            status, answer = collect(solving)
            self.assertEqual(status, 200)
            self.assertGreaterEqual(answer["elapsed_ms"], 400)
            self.assertEqual(daemon.process.wait(PATIENCE), 0)

    def test_a_solve_that_outlasts_the_drain_answers_with_what_it_has(self):
        with Daemon("--drain-timeout-ms", "50") as daemon:
            daemon.put(D + "/users", crowd()).ok()
            solving = begin(daemon, D + "/solve", ENDLESS | {"timeout_ms": 300_000})
            await_metric(daemon, 'work_running{lane="solve"}', 1)
            daemon.process.terminate()
            status, answer = collect(solving)
            self.assertEqual(status, 200)
            self.assertNotEqual(answer["status"], "optimal")
            self.assertEqual(daemon.process.wait(PATIENCE), 0)
