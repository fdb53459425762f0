"""The classical models with sites anywhere, and `measure`, against sampling and descent."""
import itertools
import json
from urllib.parse import urlencode

import numpy as np
from scipy.optimize import minimize

import highs
from plans import Definitions, positions
from scenes import CLASSICAL, SceneTest


def varied(scene):
    """Its request, with some of the options that the problem takes."""
    rng, request, problem = scene.rng, scene.request, scene.request["problem"]
    for facility in request["dataset"]["facilities"]:
        facility["own"] = rng.random() < 0.3
    if rng.random() < 0.5:
        scene.keep_out()
    if problem == "set_cover" or (problem != "p_center" and rng.random() < 0.3):
        request["radius"] = scene.length(4) + scene.unit
    if problem in ("p_center", "set_cover") and rng.random() < 0.3:
        request["share"] = rng.choice([0.5, 0.8])
    if problem == "p_center" and rng.random() < 0.3:
        request["weighted_distance"] = True
    if problem == "huff":
        request["decay"] = rng.choice([{"power": 2, "offset": scene.unit}, {"power": 1},
                                       {"exponential": rng.choice([0.3, 4]) / scene.unit}])
        request["attractiveness"] = rng.choice([0.2, 1, 5])
    return request


class SmallCases(SceneTest):
    def test_one_site_is_proved(self):
        for case, scene in self.each(("p_median", "p_center", "huff")):
            with case:
                more = {"fixed": [scene.spot()], "k": 2} if scene.rng.random() < 0.3 else {}
                self.check(varied(scene) | more, scene.samples(8000))

    def test_several_sites(self):
        for case, scene in self.each(CLASSICAL):
            with case:
                problem = scene.request["problem"]
                self.check(varied(scene) | ({} if problem == "set_cover" else {"k": 2}),
                           scene.samples(100), problem in ("p_center", "set_cover"))

    def test_several_sites_keep_apart(self):
        for case, scene in self.each(("p_median", "p_center", "huff")):
            with case:
                more = {"k": 2, "separation": scene.length(6)}
                self.check(varied(scene) | more, scene.samples(100), False)

    def test_each_neighborhood_holds_a_centre(self):
        for case, scene in self.each(("p_center",)):
            with case:
                corners = [(scene.number(), scene.number()) for _ in range(scene.rng.randint(1, 3))]
                boxes = [[*scene.place(x - 2, y - 1), *scene.place(x + 2, y + 2)]
                         for x, y in corners]
                self.check(varied(scene) | {"k": 2, "neighborhoods": boxes}, scene.samples(100))

    def test_sums_and_means_of_the_users_won(self):
        for case, scene in self.each(("minmax", "maxmin")):
            with case:
                if scene.rng.random() < 0.3:
                    scene.keep_out()
                self.check(scene.request | {"measure": scene.rng.choice(["mean", "sum"])},
                           scene.samples(8000))

    def test_evaluate_and_the_heat_map_show_one_more_site(self):
        for case, scene in itertools.islice(self.each(CLASSICAL), 0, None, 6):
            with case:
                request = {name: value for name, value in varied(scene).items()
                           if name not in ("keep_out", "region")}
                truth, samples = Definitions(request), scene.samples(20)[-20:]
                self.daemon.put("/v1/datasets/d", request.pop("dataset")).ok()
                found = self.daemon.post("/v1/datasets/d/evaluate",
                                         request | {"points": samples.tolist()}).ok()
                picture = self.daemon.get("/v1/datasets/d/heatmap.png?" + urlencode(
                    {name: value if isinstance(value, str) else json.dumps(value)
                     for name, value in request.items()} | {"width": 16, "height": 16}))
                self.daemon.delete("/v1/datasets/d").ok()
                self.assertEqual(picture.body[1:4], b"PNG", picture.body)
                if request["problem"] != "set_cover":
                    np.testing.assert_allclose(np.array(found["values"], float),
                                               truth.values(samples[:, None]), 1e-7, 1e-9)


class MidSizedCases(SceneTest):
    def town(self, seed, users):
        rng = np.random.default_rng(seed)
        homes = rng.uniform(0, 100,
                            (8, 2))[rng.integers(0, 8, users)] + rng.normal(0, 6, (users, 2))
        return {"metric": ("l2", "l1", "linf")[seed % 3],
                "users": [{"x": x, "y": y, "weight": int(rng.integers(1, 9))} for x, y in homes],
                "facilities": [{"x": x, "y": y, "own": i % 2 == 0}
                               for i, (x, y) in enumerate(rng.uniform(0, 100, (12, 2)))]}

    def test_no_descent_from_a_dense_sample_does_better(self):
        grid = np.array(list(itertools.product(np.linspace(-10, 110, 61), repeat=2)))
        for seed, request in itertools.product(range(3), (
                {"problem": "p_median"}, {"problem": "p_center", "share": 0.9}, {"problem": "huff"},
                {"problem": "minmax", "measure": "mean", "at_least": 100})):
            with self.subTest(request, seed=seed):
                request = request | {"dataset": self.town(seed, 400)}
                truth, answer = Definitions(request), self.check(request, grid)

                def loss(points):
                    return np.nan_to_num(-truth.sign * truth.values(points[:, None]), nan=1e30)
                best = min(minimize(lambda at: loss(at[None])[0], start, method="Nelder-Mead").fun
                           for start in grid[loss(grid).argsort()[:8]])
                self.assertLessEqual(-truth.sign * answer["value"], best + 1e-6 * abs(best))

    def test_covers_match_highs_on_all_crossings_of_circles(self):
        for seed in 0, 3:
            dataset = {"users": self.town(seed, 60)["users"]}
            homes = positions(dataset["users"]) @ [1, 1j]

            def needed(radius):
                a, b = np.array(list(itertools.combinations(homes, 2))).T
                across = 1j * (b - a) * np.sqrt(np.maximum(radius ** 2 / abs(b - a) ** 2 - .25, 0))
                sites = np.r_[homes, (a + b) / 2 + across, (a + b) / 2 - across]
                return round(highs.set_cover(abs(homes[:, None] - sites) <= radius + 1e-9))
            cover = {"problem": "set_cover", "radius": 7, "dataset": dataset}
            self.assertEqual(self.daemon.post("/v1/solve", cover).ok()["value"], needed(7))
            centre = self.daemon.post("/v1/solve", {"problem": "p_center", "k": 6,
                                                    "dataset": dataset}).ok()
            self.assertEqual(centre["status"], "optimal")
            self.assertLessEqual(needed(centre["value"]), 6)
            self.assertGreater(needed(centre["value"] * (1 - 2e-6)), 6)

    def test_several_medians_beat_those_among_users(self):
        request = {"problem": "p_median", "k": 5, "dataset": self.town(0, 300)}
        anywhere = self.daemon.post("/v1/solve", request).ok()
        among = self.daemon.post("/v1/solve", request | {"among": "users"}).ok()
        self.assertLess(anywhere["value"], among["value"])
        self.assertGreater(anywhere["bound"], 0.99 * anywhere["value"])
        self.assertAlmostEqual(Definitions(request).values(positions(anywhere["sites"])[None])[0],
                               anywhere["value"], delta=1e-6)

    def test_two_medians_of_more_users_than_are_priced_at_first(self):
        town = np.indices((93, 93)).reshape(2, -1).T - 46  # its median is its middle
        users = np.r_[town, 2 * town + 5000].tolist()
        for more in {}, {"among": "users"}:
            with self.subTest(more):
                answer = self.daemon.post("/v1/solve", {
                    "problem": "p_median", "k": 2, "epsilon": 1e-5, "timeout_ms": 55_000,
                    "dataset": {"users": users}, **more}).ok()
                least = 3 * np.hypot(*town.T).sum()
                self.assertAlmostEqual(answer["value"] / least, 1, delta=1e-5)
                self.assertTrue(0.9999 * least < answer["bound"] < least * (1 + 1e-12), answer)
