"""The classical models on matrices and among candidates, and the forms of their answers."""
import csv
import io
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

import highs
from daemon import LOCUSD, Daemon, DaemonTest, eventually
from samples import Watch, delete, put
from scenes import ROUNDS

D = "/v1/datasets/d"
TOWN = {"users": [{"id": "a", "x": 0, "y": 0, "weight": 2, "name": "=SUM(A1)"},
                  {"id": "b", "x": 4, "y": 0}, {"id": "c", "x": 30, "y": 0}],
        "facilities": [{"id": "old", "name": "Old Mill", "x": 9, "y": 0}],
        "candidates": [{"id": "p", "name": "Pier", "x": 1, "y": 0}, {"id": "q", "x": 28, "y": 0}]}
PAIRS = {("a", "p"): 3, ("a", "q"): 8, ("b", "p"): 5, ("c", "q"): 1, ("c", "old"): 6}
LONG = "".join(f"{user},{site},{cost}\n" for (user, site), cost in PAIRS.items())
SECONDS = [[180, 480], [300, None], [None, 60]]


def table(reply):
    assert reply.status == 200, reply.body
    return list(csv.DictReader(io.StringIO(reply.body.decode("utf-8-sig"))))


class ModelTest(DaemonTest):
    def setUp(self):
        self.daemon.put(D, TOWN).ok()

    def solve(self, **request):
        return self.daemon.post(f"{D}/solve", request).ok()

    def pairs(self):
        return {(row["from"], row["to"]): float(row["cost"])
                for row in table(self.daemon.get(f"{D}/matrix"))}


class Matrices(ModelTest):
    def test_each_form_gives_the_same_pairs(self):
        among = {pair: cost for pair, cost in PAIRS.items() if pair[1] != "old"}
        cells = [[{"from_index": i, "to_index": j, "time": time} for j, time in enumerate(row)]
                 for i, row in enumerate(SECONDS)]
        for body, expected in (
                ("from_id,to_id,travel_time_p50\n" + LONG + "b,q,\n", PAIRS),
                ("origin_id;destination_id;total_cost\n" + LONG.replace(",", ";"), PAIRS),
                ("name,DestinationName,distance\n" + "".join(
                    f"{site},{user},{cost}\n" for (user, site), cost in PAIRS.items()), PAIRS),
                (",p,q,old\na,3,8,\nb,5,,\nc,,1,6\n", PAIRS),
                ("sep=,\r\nMinutes by car,,\n\nfrom,to,cost\n" + LONG, PAIRS),
                ("from to cost\n" + LONG.replace(",", " "), PAIRS),
                ([[*pair, cost] for pair, cost in PAIRS.items()], PAIRS),
                ({"code": "Ok", "durations": SECONDS}, among),
                ({"sources_to_targets": cells, "units": "kilometers"}, among)):
            with self.subTest(body):
                query = "?layer=candidates" if isinstance(body, dict) else ""
                self.assertEqual(self.daemon.put(f"{D}/matrix{query}", body).ok()["pairs"],
                                 len(expected))
                self.assertEqual(self.pairs(), expected)

    def test_a_bad_matrix_is_refused_by_line_and_changes_nothing(self):
        self.daemon.put(f"{D}/matrix", "from,to,cost\n" + LONG).ok()
        for row in "b,q,-1", "b,q,far", "a,p,4":
            refusal = self.daemon.put(f"{D}/matrix", f"from,to,cost\n{LONG}{row}\n")
            self.assertEqual(refusal.refused(422, "invalid_value")["line"], 7)
        refusal = self.daemon.put(f"{D}/matrix", f"A title\n\n{LONG}b,q,-1\n")
        self.assertEqual(refusal.refused(422, "invalid_value")["line"], 8)
        detail = self.daemon.put(f"{D}/matrix", "from,to,cost\nu1,s1,1\n").json["detail"]
        self.assertTrue('"u1"' in detail and '"a"' in detail, detail)
        self.assertEqual(self.pairs(), PAIRS)
        with Daemon("--max-pairs", "4") as daemon:
            daemon.put(D, TOWN).ok()
            daemon.put(f"{D}/matrix", "from,to,cost\n" + LONG).refused(413, "limit_exceeded")

    def test_pieces_add_up_and_outlive_a_restart(self):
        with tempfile.TemporaryDirectory() as folder:
            flags = "--store", str(Path(folder) / "store.db")
            with Daemon(*flags) as self.daemon:
                self.setUp()
                reply = self.daemon.put(f"{D}/matrix", "from,to,cost\na,p,3\nz,p,1\n").ok()
                self.assertEqual((reply["unknown_ids"], reply["users_without_pairs"]["count"]),
                                 ({"examples": ["z"], "count": 1}, 2))
                self.daemon.post(f"{D}/matrix", "from,to,cost\n" + LONG).ok()
                self.daemon.put(f"{D}/candidates/q", {"x": 5, "y": 5, "name": "Quay"}).ok()
            with Daemon(*flags) as self.daemon:
                self.assertEqual(self.pairs(), PAIRS)
                answer = self.solve(problem="p_median", k=2)
                self.assertEqual((answer["value"], [site["name"] for site in answer["sites"]]),
                                 (12, ["Pier", "Quay"]))
                self.daemon.delete(f"{D}/matrix").ok()
                self.assertEqual(self.solve(problem="p_median")["travel"], "straight")

    def test_an_infeasible_request_says_who(self):
        answer = self.solve(problem="set_cover", radius=2.5)
        self.assertEqual(answer["status"], "infeasible")
        self.assertTrue('"b"' in answer["reason"] and "share" in answer["reason"], answer)


class AgainstHighs(ModelTest):
    def test_crowded_covers(self):
        """Many sites that overlap, with weights that are equal, whole, or of many digits."""
        for seed in range(ROUNDS // 5):
            rng, k = np.random.default_rng(seed), 20 + seed % 12
            homes = rng.uniform(0, 100, (220, 2))
            weight = (np.ones(220), rng.integers(1, 99, 220), rng.uniform(1, 9, 220))[seed % 3]
            self.daemon.put(D, {"users": [{"x": x, "y": y, "weight": each}
                                          for x, y, each in np.c_[homes, weight].tolist()]}).ok()
            covers = cdist(homes, homes) <= 10
            for request, best in (
                    ({"problem": "cover", "k": k}, highs.max_cover(covers, weight, k)),
                    ({"problem": "set_cover"}, highs.set_cover(covers))):
                with self.subTest(seed=seed, **request):
                    answer = self.solve(**request, radius=10, among="users", timeout_ms=50000)
                    self.assertEqual(answer["status"], "optimal")
                    self.assertAlmostEqual(answer["value"], best, delta=1e-7 * best)

    def test_mid_sized_random_cases(self):
        for seed in range(2):
            rng, k = np.random.default_rng(seed), 3 + seed
            homes, lots = rng.integers(0, 100, (70, 2)), rng.integers(0, 100, (25, 2))
            weight, fixed_cost = rng.integers(1, 9, 70), rng.integers(50, 900, 25)
            costs = cdist(homes, lots)
            dataset = {
                "users": [{"id": i, "x": x, "y": y, "weight": each}
                          for i, (x, y, each) in enumerate(np.c_[homes, weight].tolist())],
                "candidates": [{"id": f"s{j}", "x": x, "y": y, "fixed_cost": each}
                               for j, (x, y, each) in enumerate(np.c_[lots, fixed_cost].tolist())]}
            if seed % 2:
                costs = np.where(
                    rng.random(costs.shape) < 0.2, np.inf, rng.integers(0, 150, costs.shape))
                dataset["matrix"] = [[int(i), f"s{j}", costs[i, j]]
                                     for i, j in np.argwhere(costs < 999)]
            self.daemon.put(D, dataset).ok()
            room = int(1.25 * weight.sum() / k)
            for request, best in (
                    ({"problem": "p_median", "k": k}, highs.p_median(costs, weight, k)),
                    ({"problem": "p_median", "k": 25, "fixed_costs": True},
                     highs.p_median(costs, weight, 25, fixed_cost)),
                    ({"problem": "p_median", "k": k, "capacity": room},
                     highs.p_median(costs, weight, k, 0, weight, room)),
                    ({"problem": "p_center", "k": k}, highs.p_center(costs, k)),
                    ({"problem": "set_cover", "radius": 45}, highs.set_cover(costs <= 45)),
                    ({"problem": "set_cover", "radius": 45, "fixed_costs": True},
                     highs.set_cover(costs <= 45, fixed_cost)),
                    ({"problem": "cover", "k": k, "radius": 20},
                     highs.max_cover(costs <= 20, weight, k))):
                with self.subTest(seed=seed, **request):
                    answer = self.solve(**request, timeout_ms=50000)
                    self.assertEqual(answer["status"],
                                     "infeasible" if best == np.inf else "optimal")
                    self.assertAlmostEqual(answer["value"] or np.inf, best, delta=2e-6 * best)

    def test_huff_among_so_many_sites_that_it_samples_them_first(self):
        homes, lots = np.random.default_rng(1).uniform(0, 100, (2, 6600, 2))
        rival, decay = [[40, 50]], 0.2
        answer = self.daemon.post("/v1/solve", {
            "problem": "huff", "decay": {"exponential": decay}, "radius": 15, "timeout_ms": 50000,
            "dataset": {"users": homes.tolist(), "candidates": lots.tolist(),
                        "facilities": rival}}).ok()

        def pull(sites):
            trips = cdist(sites, homes)
            return np.exp(-decay * trips) * (trips <= 15)
        best = max((ours / np.maximum(ours + pull(rival), 1e-300)).sum(1).max()
                   for ours in map(pull, np.split(lots, 20)))
        self.assertEqual(answer["status"], "optimal")
        self.assertAlmostEqual(answer["value"], best, delta=1e-6 * best)


class Answers(ModelTest):
    COVER = {"problem": "cover", "radius": 3}

    def test_the_summary_and_the_tables_agree(self):
        self.assertEqual(
            self.solve(**self.COVER, details=True)["summary"], {
                "total_weight": 4, "served_weight": 3, "share": 0.75, "mean_cost": 5 / 3,
                "max_cost": 3})
        sites, users = (table(self.daemon.post(f"{D}/solve?format=csv{query}", self.COVER))
                        for query in ("", "&table=users"))
        self.assertEqual([(row["id"], row["name"], row["value"]) for row in sites],
                         [("p", "Pier", "3")])
        self.assertEqual([(row["id"], row["site"], row["cost"]) for row in users],
                         [("a", "p", "1"), ("b", "p", "3"), ("c", "", "")])
        self.assertEqual(users[0]["name"], "'=SUM(A1)")
        self.assertEqual(
            table(self.daemon.post(f"{D}/solve?format=csv&table=facilities",
                                   {"problem": "maxcov"})),
            [{"id": "old", "name": "Old Mill", "before": "4", "after": "1"}])

    def test_a_job_has_the_same_forms(self):
        job = self.daemon.post(f"{D}/solve", self.COVER,
                               {"Prefer": "respond-async"}).headers["Location"]
        eventually(lambda: self.daemon.get(job).ok()["status"] == "successful")
        for query in "?format=csv", "?format=csv&table=users":
            self.assertEqual(self.daemon.get(job + query).body,
                             self.daemon.post(f"{D}/solve{query}", self.COVER).body)

    def test_supposed_changes_are_not_stored(self):
        version = self.daemon.get(D).ok()["version"]
        changes = [delete("candidates", "p"), put("candidates", {"id": "r", "x": 2, "y": 0})]
        self.assertEqual(self.solve(**self.COVER, changes=changes)["sites"][0]["id"], "r")
        self.assertEqual(
            (self.solve(**self.COVER)["sites"][0]["id"], self.daemon.get(D).ok()["version"]),
            ("p", version))

    def test_a_watch_follows_a_median(self):
        with Watch(self.daemon, f"{D}/watch?problem=p_median&own=all") as watch:
            self.assertEqual(watch.event()[1]["value"], 25)
            self.daemon.put(f"{D}/facilities/old", {"x": 0, "y": 0}).ok()
            self.assertEqual(watch.event()[1]["value"], 6)

    def test_the_command_line_reads_a_matrix_and_writes_a_report(self):
        with tempfile.TemporaryDirectory() as folder:
            for layer, points in TOWN.items():
                Path(folder, layer).write_text(json.dumps(points))
            Path(folder, "matrix").write_text("from,to,cost\n" + LONG)
            report = subprocess.run([
                LOCUSD, "solve", *(f"--{name}={name}" for name in (*TOWN, "matrix")), "--own=all",
                "--problem=p_median", "--format=report"], cwd=folder, capture_output=True,
                                    text=True, check=True).stdout
        self.assertTrue("Pier" in report and "17" in report, report)
