"""Mixed load through HAProxy while replicas and the database are killed and restarted."""
import http.client
import itertools
import threading
import time

from cluster import Cluster, PostgresTest
from daemon import Daemon, eventually
from town import TOWN

COVER = {"problem": "cover", "radius": 10}
LONGEST_LOAD = 60  # seconds


class Load:
    """Each write adds one user that a single site can cover, so every answer can be checked: its
    value must be its version, and that must be no older than any write acknowledged before."""

    def __init__(self, client):
        self.client = client
        self.acknowledged = {}  # id: version
        self.newest = 0
        self.reads = 0
        self.failures, self.wrong = [], []
        self._ids = itertools.count()
        self._lock = threading.Lock()
        self._end = time.monotonic() + LONGEST_LOAD
        self._write()
        actions = [self._write] * 3 + [self._solve, self._evaluate, self._describe]
        self._threads = [threading.Thread(target=self._repeat, args=[each]) for each in actions]

    def _repeat(self, action):
        while time.monotonic() < self._end:
            try:
                action()
            except (OSError, http.client.HTTPException) as failure:
                self.failures.append(repr(failure))
            except Exception as mistake:
                self.wrong.append(repr(mistake))
            time.sleep(0.002)

    def _answer(self, reply):
        if reply.status in (502, 503):
            raise OSError(f"{reply.status}: {reply.body[:200]}")
        return reply.ok()

    def _write(self):
        number = next(self._ids)
        point = {"x": number % 7, "y": number % 5}
        version = self._answer(self.client.put(f"{TOWN}/users/u{number}", point))["version"]
        with self._lock:
            self.acknowledged[f"u{number}"] = version
            self.newest = max(self.newest, version)

    def _read(self, request, count_in):
        floor = self.newest
        answer = self._answer(request())
        assert answer["version"] >= floor, f"stale: {answer} after version {floor}"
        assert count_in(answer) == answer["version"], f"not of one version: {answer}"
        self.reads += 1

    def _solve(self):
        self._read(lambda: self.client.post(f"{TOWN}/solve", COVER), lambda it: it["value"])

    def _evaluate(self):
        self._read(lambda: self.client.post(f"{TOWN}/evaluate", {**COVER, "points": [[3, 2]]}),
                   lambda it: it["values"][0])

    def _describe(self):
        self._read(lambda: self.client.get(TOWN), lambda it: it["counts"]["users"])

    def await_progress(self):
        writes, reads = len(self.acknowledged) + 40, self.reads + 40
        eventually(lambda: self.wrong or len(self.acknowledged) > writes and self.reads > reads)

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._end = 0
        for thread in self._threads:
            thread.join()


def await_traffic(replica: Daemon):
    eventually(lambda: TOWN in replica.log())


class Failover(PostgresTest):
    def assert_nothing_lost(self, load, replicas):
        self.assertEqual(load.wrong, [])
        self.assertEqual(len(set(load.acknowledged.values())), len(load.acknowledged))
        exports = {replica.get(f"{TOWN}/users?format=csv").body for replica in replicas}
        self.assertEqual(len(exports), 1)
        stored = {line.split(",")[0] for line in exports.pop().decode().splitlines()}
        self.assertEqual(set(load.acknowledged) - stored, set())

    def test_killed_replicas_and_a_crashed_database_lose_nothing(self):
        cluster = self.enterContext(Cluster(self.store))
        cluster.put(f"{TOWN}/users", "id,x,y\nfirst,0,0\n").ok()
        with Load(cluster) as load:
            for index in range(2):
                load.await_progress()
                cluster.replicas[index].kill()
                load.await_progress()
                await_traffic(cluster.replace(index))
                self.postgres.crash()
                self.postgres.start()
            load.await_progress()
        self.assertTrue(load.failures, "the faults should have been felt")
        self.assert_nothing_lost(load, [*cluster.replicas, self.replica()])

    def test_a_rolling_restart_fails_no_request(self):
        cluster = self.enterContext(Cluster(self.store, "--drain-delay-ms", "2000"))
        cluster.put(f"{TOWN}/users", "id,x,y\nfirst,0,0\n").ok()
        with Load(cluster) as load:
            for index in range(2):
                load.await_progress()
                cluster.replicas[index].stop()
                await_traffic(cluster.replace(index))
            load.await_progress()
        self.assertEqual(load.failures, [])
        self.assert_nothing_lost(load, cluster.replicas)

    def test_the_balancer_explains_when_no_replica_is_ready(self):
        cluster = self.enterContext(Cluster(self.store))
        for replica in cluster.replicas:
            replica.stop()
        reply = cluster.get(TOWN)
        reply.refused(503, "overloaded")
        self.assertEqual(reply.headers["Retry-After"], "1")
