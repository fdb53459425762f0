"""Creating, reading, changing and deleting datasets, layers and points."""
import urllib.parse

from daemon import DaemonTest
from samples import crowd, delete, put, supplier

D = "/v1/datasets/town"
SQUARE = [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]]
HOLE = [[1, 1], [1, 2], [2, 1], [1, 1]]
ISLAND = [[20, 0], [21, 0], [20, 1.5], [20, 0]]


class Datasets(DaemonTest):
    def setUp(self):
        self.daemon.delete(D)

    def items(self, layer="users"):
        return self.daemon.get(f"{D}/{layer}").ok()["items"]

    def test_life_of_a_dataset(self):
        self.daemon.get(D).refused(404, "not_found")
        made = self.daemon.put(D, {"metric": "l1", "users": [[1, 2], {"x": 0.1, "y": 7}]})
        summary = {"name": "town", "version": 1, "metric": "l1", "crs": None, "region": None,
                   "space": "plane", "bbox": [0.1, 2, 1, 7],
                   "counts": {"users": 2, "facilities": 0}}
        self.assertEqual((made.status, made.json, made.headers["ETag"]), (201, summary, '"1"'))
        self.assertIn(b'"bbox":[0.1,2,1,7]', made.body)
        self.assertEqual(self.daemon.get(D).ok(), summary)
        self.assertIn(summary, self.daemon.get("/v1/datasets").ok()["items"])

        change = {"region": [0, 0, 5, 5], "crs": "EPSG:27700"}
        self.assertEqual(self.daemon.patch(D, change).ok(),
                         summary | change | {"version": 2, "unit": "metre"})
        self.assertEqual(self.daemon.patch(D, {"region": None, "crs": None}).ok(),
                         summary | {"version": 3})
        replaced = self.daemon.put(D)
        self.assertEqual((replaced.status, replaced.json["version"], replaced.json["metric"],
                          replaced.json["counts"]["users"]), (200, 4, "l2", 0))
        self.assertEqual(self.daemon.delete(D).ok()["version"], 4)
        for method in ("GET", "PATCH", "DELETE"):
            self.daemon.request(method, D).refused(404, "not_found")
        self.assertNotIn(b'"town"', self.daemon.get("/v1/datasets").body)

    def test_regions_read_back(self):
        for region in ([0, 1, 2, 3], {"center": [1, 2], "radius": 0.3},
                       {"type": "Polygon", "coordinates": [SQUARE, HOLE]},
                       {"type": "MultiPolygon", "coordinates": [[SQUARE, HOLE], [ISLAND]]},
                       {"type": "LineString", "coordinates": SQUARE[:3]},
                       {"type": "MultiLineString", "coordinates": [SQUARE[:2], ISLAND[:2]]},
                       {"type": "MultiPoint", "coordinates": SQUARE[:3]}):
            self.assertEqual(self.daemon.put(D, {"region": region}).ok()["region"], region)
        features = [{"type": "Feature", "properties": {"name": "a"},
                     "geometry": {"type": "Polygon", "coordinates": [ring]}}
                    for ring in (SQUARE, ISLAND)]
        stored = self.daemon.put(D, {"region": {"type": "FeatureCollection", "features": features}})
        self.assertEqual(stored.ok()["region"],
                         {"type": "MultiPolygon", "coordinates": [[SQUARE], [ISLAND]]})

    def test_layers_are_replaced_or_merged(self):
        self.assertEqual(self.daemon.put(D + "/users", "id,x,y\n00501,1,1\nb,2,2\n").ok()["loaded"],
                         2)
        self.daemon.post(D + "/users", [{"id": "b", "x": 5, "y": 5, "weight": 2}]).ok()
        made_up = self.daemon.post(D + "/users", {"x": 3, "y": 3}).ok()["id"]
        self.assertEqual(self.items(), [{"id": "00501", "x": 1, "y": 1},
                                        {"id": "b", "x": 5, "y": 5, "weight": 2},
                                        {"id": made_up, "x": 3, "y": 3}])
        self.assertEqual(self.daemon.put(D + "/users", [{"id": 7, "x": 0, "y": 0}]).ok()["version"],
                         4)
        self.assertEqual(self.items(), [{"id": "7", "x": 0, "y": 0}])

    def test_a_large_upload_streams_in_and_out(self):
        text = crowd(200_000)
        chunks = [text[at:at + 1001] for at in range(0, len(text), 1001)] + [b""]
        framed = b"".join(b"%x\r\n%s\r\n" % (len(chunk), chunk) for chunk in chunks)
        reply = self.daemon.put(D + "/users", framed, {"Transfer-Encoding": "chunked"})
        self.assertEqual(reply.ok()["loaded"], 200_000)
        rows = self.daemon.get(D + "/users?format=csv").body.splitlines()
        self.assertEqual(len(rows), 200_001)
        self.assertEqual(list(map(float, rows[-1].split(b",")[1:3])),
                         list(map(float, text.splitlines()[-1].split(b","))))
        for spoilt, line in ((b"x,y\n1,2\n3,oops\n" + text[4:], 3), (text + b"3,oops\n", 200_002)):
            refusal = self.daemon.put(D + "/users", spoilt)
            self.assertEqual((refusal.status, refusal.json["line"]), (422, line))
        self.assertEqual(self.daemon.get(D).ok()["version"], 1)

    def test_pages_cover_the_layer_once(self):
        self.daemon.put(D, {"users": [[i, 0] for i in range(25)]}).ok()
        seen, cursor = [], ""
        while cursor is not None:
            page = self.daemon.get(f"{D}/users?limit=10" + (cursor and f"&cursor={cursor}")).ok()
            seen += [item["x"] for item in page["items"]]
            cursor = page["next"]
        self.assertEqual(seen, list(range(25)))

    def test_any_id_fits_in_a_path(self):
        self.daemon.put(D).ok()
        for name in ("a/b", "50% + 1", "\"<é>\"\\", "x" * 256):
            path = f"{D}/users/{urllib.parse.quote(name, safe='')}"
            self.daemon.put(path, {"x": 1, "y": 2}).ok()
            self.assertEqual(self.daemon.get(path).ok(), {"id": name, "x": 1, "y": 2})
            self.daemon.delete(path).ok()
            self.daemon.get(path).refused(404, "not_found")
            self.daemon.delete(path).refused(404, "not_found")
        self.daemon.put(D + "/users/a", {"id": "b", "x": 1, "y": 2}).refused(422, "invalid_value")
        self.daemon.get(D + "/users/a%00b").refused(400, "bad_syntax")

    def test_versions_guard_writes(self):
        point, path = {"x": 1, "y": 2}, D + "/users/a"
        self.daemon.put(D, {}, {"If-Match": "*"}).refused(412, "version_mismatch")
        self.daemon.put(D, {}, {"If-None-Match": "*"}).ok()
        self.daemon.put(D, {}, {"If-None-Match": "*"}).refused(412, "version_mismatch")
        for version, tag in enumerate(('"1"', "2", '"9", W/"3"', "*"), 2):
            reply = self.daemon.put(path, point, {"If-Match": tag})
            self.assertEqual((reply.ok(), reply.headers["ETag"]),
                             ({"version": version}, f'"{version}"'))
        for method, where, body in (("PUT", path, point), ("DELETE", path, None),
                                    ("DELETE", D, None),
                                    ("PUT", D + "/users", "x,y\n1,1\n"), ("PATCH", D, {}),
                                    ("POST", D + "/changes", {"changes": []}), ("GET", D, None)):
            self.daemon.request(method, where, body, {"If-Match": '"55"'}) \
                .refused(412, "version_mismatch")
        self.assertEqual(self.daemon.get(path).headers["ETag"], '"5"')

    def test_changes_are_all_or_nothing(self):
        self.daemon.put(D, {"facilities": [supplier("a", 0, 5)]}).ok()
        good = [put("facilities", supplier("b", 9, 2)), delete("facilities", "a")]
        for extra, status, field in (
                ({"changes": good + [delete("users", "a")]}, 404, "changes[2]"),
                ({"changes": good + [put("users", {"x": 1})]}, 422, "changes[2].point.y"),
                ({"changes": good + [{"op": "move"}]}, 422, "changes[2].op"),
                ({"changes": good, "solve": {"problem": "pull_push", "k": 2}}, 422, "solve.k")):
            refusal = self.daemon.post(D + "/changes", extra)
            self.assertEqual(refusal.status, status)
            self.assertTrue(refusal.json["field"].startswith(field), refusal.json)
        self.assertEqual(self.items("facilities"), [supplier("a", 0, 5)])

        done = self.daemon.post(D + "/changes", {"changes": good + [put("users", [1, 2])],
                                                 "solve": {"problem": "pull_push"}}).ok()
        self.assertEqual((done["version"], done["solution"]["version"], done["solution"]["value"]),
                         (2, 2, 2))
        self.assertEqual(done["new_ids"], [self.items()[0]["id"]])

    def test_changes_stand_when_nothing_is_left_to_solve(self):
        self.daemon.put(D, {"users": [[1, 1]], "facilities": [supplier("a", 0)]}).ok()
        done = self.daemon.post(D + "/changes", {"changes": [delete("facilities", "a")],
                                                 "solve": {"problem": "maxcov"}}).ok()
        self.assertEqual((done["version"], done["solution"], done["error"]["code"]),
                         (2, None, "no_facilities"))

    def test_degrees_and_metres_do_not_mix(self):
        self.daemon.put(D + "/users", "lon,lat\n2.3,48.8\n").ok()
        summary = self.daemon.get(D).ok()
        self.assertEqual((summary["crs"], summary["space"]), ("EPSG:4326", "lon_lat"))
        self.assertEqual(self.daemon.put(D + "/users/a", {"x": 5e5, "y": 5e6}).status, 422)
        self.assertEqual(self.daemon.patch(D, {"region": [0, 0, 5e5, 5e6]}).status, 422)
        self.daemon.patch(D, {"crs": "EPSG:27700"}).refused(422, "invalid_crs")
        self.daemon.put(D, {"users": [[5e5, 5e6]]}).ok()
        self.assertEqual(self.daemon.patch(D, {"crs": "EPSG:4326"}).status, 422)
