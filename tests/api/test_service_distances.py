"""minmax and maxmin over HTTP."""
from daemon import DaemonTest

PATH = "/v1/datasets/street"


class ServiceDistances(DaemonTest):
    def setUp(self):
        users = [{"id": "near", "x": 4, "y": 0, "weight": 2}, {"id": "far", "x": 10, "y": 0}]
        self.daemon.put(PATH, {"users": users, "facilities": [{"x": 0, "y": 0}]}).ok()

    def solve(self, problem, **options):
        return self.daemon.post(f"{PATH}/solve", {"problem": problem, **options}).ok()

    def test_options(self):
        for problem, options, value, ids in [
                ("minmax", {}, 3, ["near", "far"]),
                ("minmax", {"weighted_distance": True}, 4, ["near", "far"]),
                ("minmax", {"at_least": 1}, 0, ["far"]),
                ("minmax", {"radius": 3, "ties": "new"}, 3, ["near", "far"]),
                ("maxmin", {"at_least": "max"}, 4, ["near", "far"]),
                ("maxmin", {"at_least": 1}, 10, ["far"])]:
            with self.subTest(problem=problem, **options):
                answer = self.solve(problem, details=True, **options)
                self.assertEqual((answer["status"], answer["sites"][0]["ids"]), ("optimal", ids))
                self.assertAlmostEqual(answer["value"], value, delta=2e-5)
                self.assertAlmostEqual(answer["bound"], value, delta=2e-5)

    def test_a_lot_is_returned_as_given(self):
        lots = {"type": "MultiPoint", "coordinates": [[9, 0], [1.1, 0], [6.5, 0]]}
        site = self.solve("minmax", region=lots)["sites"][0]
        self.assertEqual((site["index"], site["x"], site["y"], site["value"]), (2, 6.5, 0, 3.5))

    def test_too_much_is_infeasible(self):
        answer = self.solve("maxmin", at_least=3.5)
        self.assertEqual((answer["status"], answer["sites"]), ("infeasible", []))
        self.assertIn("at_least", answer["reason"])

    def test_evaluate_is_null_where_too_little_is_won(self):
        request = {"problem": "minmax", "points": [[6, 0], [9, 0], [-1, 0]], "ids": True}
        answer = self.daemon.post(f"{PATH}/evaluate", request).ok()
        self.assertEqual(answer["values"], [4, 1, None])
        self.assertEqual(answer["ids"], [["near", "far"], ["far"], []])
        answer = self.daemon.post(f"{PATH}/evaluate", request | {"at_least": 2}).ok()
        self.assertEqual(answer["values"], [4, None, None])
