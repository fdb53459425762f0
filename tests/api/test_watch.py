"""The optimum as server-sent events."""
import socket

from daemon import DaemonTest
from samples import Watch, await_metric, supplier

D = "/v1/datasets/live"
WATCH = D + "/watch?problem=pull_push"


class Watching(DaemonTest):
    flags = ("--heartbeat-ms", "100", "--log-requests=false")

    def setUp(self):
        self.daemon.delete(D)
        self.daemon.put(D, {"facilities": [supplier("a", 0, 5)]}).ok()

    def test_each_new_optimum_is_sent(self):
        with Watch(self.daemon, WATCH) as first, Watch(self.daemon, WATCH) as second:
            def expect(kind, **members):
                for watch in (first, second):
                    got, data = watch.event()
                    self.assertEqual((got, data | members), (kind, data))

            self.assertEqual(first.response.headers["Content-Type"], "text/event-stream")
            expect("message", value=5, version=1)
            self.daemon.put(D + "/users/bystander", {"x": 0, "y": 0}).ok()
            self.assertEqual(first.block(), {"": "heartbeat"})
            with Watch(self.daemon, WATCH) as latecomer:
                self.assertEqual(latecomer.event()[1]["version"], 2)
            self.daemon.put(D + "/facilities/a", supplier("a", 9, 7)).ok()
            expect("message", value=7, version=3)
            self.daemon.delete(D + "/facilities/a").ok()
            expect("message", value=0, version=4)
            self.daemon.put(D + "/facilities/b", supplier("b", 1, 2)).ok()
            expect("message", value=2, version=5)
            self.daemon.delete(D).ok()
            expect("deleted")
            self.assertIsNone(first.block())

    def test_a_stream_outlasts_a_problem(self):
        with Watch(self.daemon, D + "/watch?problem=cover&radius=1") as watch:
            kind, data = watch.event()
            self.assertEqual((kind, data["code"]), ("problem", "no_users"))
            self.daemon.put(D + "/users/first", {"x": 0, "y": 0}).ok()
            self.assertEqual(watch.event()[1]["value"], 1)

    def test_options_come_from_the_url(self):
        with Watch(self.daemon, WATCH + "&region=5,5,6,6&details") as watch:
            answer = watch.event()[1]
            self.assertEqual((answer["value"], answer["sites"][0]["ids"]), (0, []))
        self.daemon.get(WATCH + "&k=2").refused(422, "invalid_value")
        self.daemon.get(WATCH + "&regoin=1").refused(422, "unknown_field")
        self.daemon.get(D + "/watch").refused(422, "missing_field")
        self.daemon.get("/v1/datasets/none/watch?problem=maxcov").refused(404, "not_found")

    def test_a_listener_that_leaves_is_forgotten(self):
        with Watch(self.daemon, WATCH):
            await_metric(self.daemon, "watchers", 1)
        await_metric(self.daemon, "watchers", 0)

    def test_a_slow_listener_skips_to_the_newest_and_holds_nobody_up(self):
        ballast = [supplier(f"{i:0200}", 0) for i in range(500)]
        self.daemon.post(D + "/facilities", ballast).ok()
        last = 605
        with Watch(self.daemon, WATCH + "&details") as slow, \
                Watch(self.daemon, WATCH + "&details") as quick:
            slow.link.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 17)
            quick.event()
            for profit in range(6, 106):
                self.daemon.put(D + "/facilities/a", supplier("a", 0, profit)).ok()
                self.assertEqual(quick.event()[1]["value"], 500 + profit)
            values = [slow.event()[1]["value"]]
            while values[-1] != last:
                values.append(slow.event()[1]["value"])
        self.assertEqual(values, sorted(set(values)))
        self.assertLess(len(values), 30)
