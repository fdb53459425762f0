"""Each request is sent again and again, with its first allocation failing, then its second, and so
on to its last. It must give the right answer or an error, and a failed write must change nothing.
"""
import ctypes
import gzip
import http.client
import itertools
import mmap
import sqlite3
import tempfile
import unittest
from contextlib import ExitStack, closing
from pathlib import Path

from cluster import PostgresTest
from daemon import LOCUSD, Daemon
from town import TOWN, contents

FAILING_MALLOC = Path(LOCUSD).parent / "tests" / "cluster" / "failing_malloc.so"
USERS = [{"x": i * 7 % 23, "y": i * 5 % 17, "weight": 1 + i % 3} for i in range(12)]
FACILITIES = [{"id": "a", "x": 3, "y": 4, "pull_radius": 6, "push_radius": 2},
              {"id": "b", "x": 15, "y": 9, "pull_radius": 9}]
START = {"users": USERS, "facilities": FACILITIES}
SHAPE = {"type": "Polygon", "coordinates": [[[0, 0], [20, 0], [9, 8], [0, 16], [0, 0]]]}
ROAD = {"type": "LineString", "coordinates": [[0, 0], [9, 9], [20, 9]]}
FEATURE = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}

SMALL_WRITES = [
    ("PUT", "/users", "id,x,y\np,1,2\nq,3,4\n"),
    ("POST", "/users", {"id": "long enough to make a buffer grow", "x": 0.1 + 0.2, "y": 2}),
    ("PUT", "/users/p", {"x": 1.2345678901234567e9, "y": 2}),
    ("DELETE", "", None),
]
WRITES = SMALL_WRITES + [
    ("PUT", "", {"metric": "l1", "region": SHAPE, "users": USERS[:2]}),
    ("PATCH", "", {"region": SHAPE}),
    ("POST", "/users", gzip.compress("x;y\n1,5;2\n".encode("utf-16"))),
    ("PUT", "/facilities", {"type": "FeatureCollection", "features": [FEATURE]}),
    ("DELETE", "/facilities/a", None),
    ("POST", "/changes", {"changes": [{"op": "put", "layer": "users", "point": USERS[0]},
                                      {"op": "delete", "layer": "facilities", "id": "b"}],
                          "solve": {"problem": "maxcov"}}),
]
SOLVES = [
    {"problem": "maxcov", "details": True},
    {"problem": "maxcov", "k": 3},
    {"problem": "maxcov", "k": 2, "region": ROAD},
    {"problem": "pull_push", "region": SHAPE},
    {"problem": "cover", "radius": 4, "method": "sweep"},
    {"problem": "farthest_maxcov", "k": 2, "region": SHAPE},
    {"problem": "minmax", "region": SHAPE},
    {"problem": "maxmin", "region": SHAPE},
    {"problem": "minsum", "radius": 3, "region": SHAPE},
    {"problem": "obnoxious", "region": SHAPE},
    {"problem": "dispersion", "k": 2, "separation": 3, "region": SHAPE},
]
READS = [("POST", "/solve", question) for question in SOLVES] + [
    ("POST", "/evaluate", {"problem": "maxcov", "points": [[5, 5]], "ids": True}),
    ("POST", "/covered", {"radius": 9, "regions": [SHAPE]}),
    ("POST", "/level-set", {"problem": "pull_push", "at_least": 1}),
    ("GET", "/heatmap.png?problem=maxcov&width=8&height=8", None),
    ("GET", "/users?format=geojson", None),
]


def gist(reply):
    """What must be the same every time."""
    if "json" not in reply.headers.get("Content-Type", ""):
        return reply.body
    answer = reply.json
    # Lengths are proved to one part in a million, so their last digits may differ.
    return [f"{answer.get('value', 0):.4g}", *map(answer.get, ("values", "results", "features"))]


def stopped_short(reply):
    """A search may give what it had found, provided that it does not call that the best."""
    return reply.body.startswith(b"{") and reply.json.get("status") in ("feasible", "unknown")


def data(client):
    summary, *layers = contents(client)
    return layers, {**summary, "version": None}


class Starved:
    """A daemon in which one chosen allocation can be made to fail."""

    def __init__(self, stack, store):
        shared = stack.enter_context(tempfile.NamedTemporaryFile())
        shared.truncate(8)
        self.countdown = ctypes.c_int64.from_buffer(mmap.mmap(shared.fileno(), 8))
        variables = {"LD_PRELOAD": str(FAILING_MALLOC), "FAILING_MALLOC": shared.name}
        self.daemon = stack.enter_context(Daemon("--store", store, "--threads", "1", env=variables))
        self.faults = []

    def send(self, request):
        method, path, body = request
        return self.daemon.request(method, TOWN + path, body)

    def expect(self, found, allowed, number):
        if found not in allowed:
            self.faults.append(f"allocation {number}: {found}, not {allowed[-1]}")

    def attempts(self, request, prepare):
        """Gives each reply, or None where there was no memory even for that."""
        for number in itertools.count(1):
            prepare()
            self.countdown.value = number
            try:
                reply = self.send(request)
            except (OSError, http.client.HTTPException):
                reply = None
            reached, self.countdown.value = self.countdown.value <= 0, 0
            if not reached:
                assert number > 1 and not self.faults, "\n".join(self.faults[:10])
                return
            if reply and reply.status >= 300:
                self.expect(reply.json["code"], ["store_unavailable", "memory_exceeded"], number)
            yield number, reply

    def start_again(self):
        self.daemon.delete(TOWN)
        self.daemon.put(TOWN, START).ok()

    def check_read(self, request):
        self.start_again()
        right = self.send(request)
        assert right.status == 200, right.body
        for number, reply in self.attempts(request, self.start_again):
            if reply and reply.status < 300 and not stopped_short(reply):
                self.expect(gist(reply), [gist(right)], number)
            self.expect(gist(self.send(request)), [gist(right)], f"{number}, next time")

    def check_write(self, request, check_stored):
        self.start_again()
        before = data(self.daemon)
        self.send(request).ok()
        after = data(self.daemon)
        for number, reply in self.attempts(request, self.start_again):
            is_unknown = not reply or reply.status == 503
            allowed = [before, after] if is_unknown else [after if reply.status < 300 else before]
            self.expect(data(self.daemon), allowed, number)
            check_stored()


class WithSqlite(unittest.TestCase):
    def test_reads(self):
        for request in READS:
            with self.subTest(request), ExitStack() as stack:
                Starved(stack, "memory").check_read(request)

    def test_writes(self):
        for request in WRITES:
            with self.subTest(request), ExitStack() as stack:
                store = stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")) + "/db"
                starved = Starved(stack, store)
                starved.check_write(request, lambda: self.assert_stored(starved.daemon, store))

    def assert_stored(self, daemon, store):
        with closing(sqlite3.connect(store)) as file:
            stored = file.execute("SELECT version FROM locusd_datasets").fetchone()
        self.assertEqual(stored and stored[0], daemon.get(TOWN).json.get("version"))


class WithPostgres(PostgresTest):
    def test_writes(self):
        other = self.replica()
        for request in SMALL_WRITES:
            with self.subTest(request), ExitStack() as stack:
                starved = Starved(stack, self.store)
                starved.check_write(
                    request, lambda: self.assertEqual(contents(other), contents(starved.daemon)))
