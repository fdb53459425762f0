"""level-set and heatmap.png, held against shapely, evaluate and known shapes."""
import math
import random
import struct
import zlib
from urllib.parse import urlencode

import numpy as np
from shapely.geometry import Point, box, shape
from shapely.validation import explain_validity

from daemon import DaemonTest

D = "/v1/datasets/pictures"
EARTH = 6371008.8
ROUNDS = 60
CONCAVE = [[0, 0], [7, 1], [5, 4], [8, 7], [4, 8], [0, 7]]


def points(*pairs, **fields):
    return [{"x": x, "y": y, **fields} for x, y in pairs]


def read_png(data):
    """The palette indexes of an 8-bit PNG whose rows all use the Up filter, and its palette."""
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    chunks, at = {}, 8
    while at < len(data):
        size, kind = struct.unpack(">I4s", data[at:at + 8])
        chunks[kind] = chunks.get(kind, b"") + data[at + 8:at + 8 + size]
        at += size + 12
    width, height, depth, colour_type = struct.unpack(">IIBB", chunks[b"IHDR"][:10])
    assert (depth, colour_type, chunks[b"tRNS"]) == (8, 3, b"\0")
    rows = np.frombuffer(zlib.decompress(chunks[b"IDAT"]), np.uint8).reshape(height, width + 1)
    assert set(rows[1:, 0]) <= {2}
    return np.cumsum(rows[:, 1:], axis=0, dtype=np.uint8), chunks[b"PLTE"]


class PictureTest(DaemonTest):
    def load(self, **dataset):
        self.daemon.put(D, dataset).ok()

    def evaluate(self, where, **question):
        return self.daemon.post(D + "/evaluate", {**question, "points": where}).ok()["values"]


class LevelSets(PictureTest):
    def level_set(self, **question):
        """The answer, and its valid geometries by type."""
        answer = self.daemon.post(D + "/level-set", question).ok()
        self.assertEqual(answer["type"], "FeatureCollection")
        found = {}
        for feature in answer["features"]:
            geometry = found[feature["geometry"]["type"]] = shape(feature["geometry"])
            self.assertTrue(geometry.is_valid, (explain_validity(geometry), question))
        for polygon in found["MultiPolygon"].geoms if "MultiPolygon" in found else []:
            self.assertTrue(polygon.exterior.is_ccw)
            self.assertFalse(any(hole.is_ccw for hole in polygon.interiors))
        return answer, found

    def only(self, kind, **question):
        _, found = self.level_set(**question)
        self.assertEqual(list(found), [kind])
        return found[kind]

    def test_arcs_keep_to_the_tolerance(self):
        self.load(facilities=[{"x": 1, "y": 2, "pull_radius": 100, "push_radius": 40}])
        for tolerance in (1, 1e-3, None):
            answer, found = self.level_set(problem="pull_push", tolerance=tolerance)
            self.assertEqual((answer["at_least"], answer["clipped"]), (1, False))
            self.assertEqual(answer["tolerance"], tolerance or 0.1)
            (ring,) = found["MultiPolygon"].geoms
            for line, radius in ((ring.exterior, 100), (ring.interiors[0], 40)):
                self.assertAlmostEqual(line.hausdorff_distance(Point(1, 2)), radius)
                self.assertLessEqual(radius - line.distance(Point(1, 2)), answer["tolerance"])

    def test_optimal_cells_edges_and_points_come_as_typed(self):
        self.load(metric="linf", users=points((0.1, 0.1), (0.5, 0.2)))
        cell = self.only("MultiPolygon", problem="cover", radius=0.3, at_least="max")
        self.assertTrue(cell.equals(box(0.2, -0.1, 0.4, 0.4)), cell.wkt)
        edge = self.only("MultiLineString", problem="cover", radius=0.2)
        self.assertEqual(edge.bounds, (0.3, 0, 0.3, 0.3))
        self.load(users=points((0.1, 0.1), (0.5, 0.1)))
        self.assertEqual(self.only("MultiPoint", problem="cover", radius=0.2).bounds,
                         (0.3, 0.1, 0.3, 0.1))

    def test_roads_lots_and_footprints(self):
        self.load(metric="linf", users=points((2, 0)))
        road = {"type": "LineString", "coordinates": [[0, 0], [2, 0], [2, 5]]}
        stretch = self.only("MultiLineString", problem="cover", radius=1, region=road)
        self.assertEqual([list(line.coords) for line in stretch.geoms], [[(1, 0), (2, 0), (2, 1)]])
        lots = {"type": "MultiPoint", "coordinates": [[0, 0], [3, 1]]}
        self.assertEqual(self.only("MultiPoint", problem="cover", radius=1, region=lots).bounds,
                         (3, 1, 3, 1))
        minsum = {"problem": "minsum", "width": 2, "region": [0, 0, 9, 2]}
        self.assertEqual(self.only("MultiLineString", height=2, **minsum).bounds, (3, 1, 8, 1))
        self.assertAlmostEqual(self.only("MultiPolygon", height=1, at_most=1, **minsum).area, 7)
        answer, found = self.level_set(height=3, **minsum)
        self.assertEqual((answer["at_most"], found), (None, {}))

    def test_an_endless_set_is_clipped_and_one_out_of_reach_is_empty(self):
        self.load(facilities=points((0, 0), push_radius=1))
        answer, found = self.level_set(problem="pull_push")
        self.assertEqual((answer["at_least"], answer["clipped"]), (0, True))
        self.assertEqual(len(found["MultiPolygon"].geoms[0].interiors), 1)
        self.assertEqual(self.level_set(problem="pull_push", at_least=1)[1], {})

    def check_against_evaluate(self, question, level, region, samples, degrees_per_length,
                               tolerance=None):
        key, sign = ("at_most", -1) if question["problem"] == "minsum" else ("at_least", 1)
        answer, found = self.level_set(**question, **{key: level}, region=region,
                                       tolerance=tolerance)
        area = found.get("MultiPolygon", Point())
        for place, value in zip(samples, self.evaluate(samples, **question)):
            if area.contains(Point(place)) != (sign * value >= sign * level):
                self.assertLess(area.boundary.distance(Point(place)),
                                answer["tolerance"] * degrees_per_length, (question, level, place))

    def test_tangled_lattices_are_valid_and_agree_with_evaluate(self):
        for seed in range(ROUNDS):
            draw = random.Random(seed)
            west, south, crs = draw.choice([(0, 0, None), (0, 0, None), (176, -20, "EPSG:4326")])
            step = math.radians(EARTH) if crs else 1

            def spot(number=draw.randint):
                return [math.remainder(west + number(0, 8), 360), south + number(0, 8)]

            self.load(metric=draw.choice(["l2", "l1", "linf"]), crs=crs,
                      users=points(*(spot() for _ in range(draw.randint(2, 40)))),
                      facilities=[{**points(spot())[0], "pull_radius": step * draw.randint(1, 4),
                                   "push_radius": step * draw.randint(1, 2)} for _ in range(4)])
            question = draw.choice([
                {"problem": "maxcov"}, {"problem": "maxcov", "ties": "new"},
                {"problem": "farthest_maxcov"}, {"problem": "pull_push"},
                {"problem": "cover", "radius": step * draw.randint(1, 3)},
                {"problem": "minsum", "radius": step}])
            samples = [spot(draw.uniform) for _ in range(25)]
            level = self.evaluate([spot()], **question)[0]
            ring = [[west + x, south + y] for x, y in CONCAVE]
            with self.subTest(seed=seed):
                self.check_against_evaluate(question, level,
                                            [west - 2, south - 2, west + 10, south + 10], samples,
                                            1.1 / step)
                self.level_set(**question, region={"type": "Polygon", "coordinates": [ring]})

    def test_cells_beside_crowded_facilities_are_exact(self):
        # In 124 users lie along the edge of a sector, and in 251 rims cross at tiny angles.
        for seed in (*range(5), 124, 251):
            draw = np.random.default_rng(seed)
            origin, crs = [((0, 0), None), ((180, 50), "EPSG:4326")][seed % 2]
            offsets = draw.uniform(-9, 9, (400, 2)).round(draw.choice([0, 6]) * (seed < 99))
            places = [(math.remainder(x, 360), y) for x, y in offsets + origin]
            self.load(crs=crs, metric=draw.choice(["l2", "l2", "l2", "l1"]), users=points(*places),
                      facilities=points(origin, *places[:draw.integers(3)]))
            question = {"problem": draw.choice(["maxcov", "maxcov", "farthest_maxcov"]),
                        "ties": draw.choice(["existing", "new"])}
            x, y = origin
            region = [x - 5, y - 5 * int(draw.integers(2)), x + 5, y + 5]
            best = self.daemon.post(D + "/solve", {**question, "region": region}).ok()
            site = Point(best["sites"][0]["x"], best["sites"][0]["y"])
            near = (origin + draw.uniform([-1, 0], 1, (60, 2)) * 10 ** draw.uniform(-5, 0, (60, 1)))
            samples = [[math.remainder(x, 360), y] for x, y in near]
            with self.subTest(seed=seed):
                _, found = self.level_set(**question, region=region)
                self.assertLess(min(part.distance(site) for part in found.values()), 1e-4)
                for level in self.evaluate(samples[:2], **question):
                    self.check_against_evaluate(question, level, region, samples,
                                                1.6e-5 if crs else 1, 1 if crs else 1e-5)

    def test_the_globe_is_cut_at_the_antimeridian_and_closed_at_the_poles(self):
        radius = 10 * math.radians(EARTH)
        self.load(crs="EPSG:4326", facilities=points((180, 0), pull_radius=radius))
        self.assertEqual(len(self.only("MultiPolygon", problem="pull_push").geoms), 2)
        self.assertEqual(self.only("MultiPolygon", problem="pull_push", at_least=0).area, 360 * 180)
        for pole in (90, -90):
            self.load(crs="EPSG:4326", facilities=points((30, pole), pull_radius=radius))
            self.assertAlmostEqual(self.only("MultiPolygon", problem="pull_push").area, 3600, 5)
            self.load(crs="EPSG:4326", facilities=points((30, pole), (0, 0), push_radius=radius))
            (rest,) = self.only("MultiPolygon", problem="pull_push").geoms
            self.assertAlmostEqual(rest.area, 360 * 170 - math.pi * 100, delta=2)

    def test_projected_systems_answer_in_degrees(self):
        for crs, place, pieces, inside in (
                ("EPSG:27700", (530000, 180000), 1, (-0.128, 51.504)),
                ("EPSG:3857", (1113194.9, 6446275.8), 1, (10, 50)),
                ("EPSG:32601", (166021, 0), 2, (179.999, 0)),
                ("EPSG:3031", (0, 0), 1, (77, -89.999))):
            self.load(crs=crs, users=points(place))
            area = self.only("MultiPolygon", problem="cover", radius=1000)
            self.assertEqual(len(area.geoms), pieces)
            self.assertTrue(area.contains(Point(inside)), crs)
            self.assertLess(area.bounds[3] - area.bounds[1], 0.02)
            answer, found = self.level_set(problem="cover", radius=1000, native=True)
            self.assertEqual(answer["crs"]["properties"]["name"], crs)
            self.assertLess(found["MultiPolygon"].centroid.distance(Point(place)), 1)

    def test_the_cell_of_a_point_serves_all_that_it_does(self):
        self.load(metric="linf", users=points((0, 0), (1, 1), (9, 0), (9, 0), (9, 0), weight=0.1))
        answer, found = self.level_set(problem="cover", radius=2, cell_of=[1, 0])
        self.assertEqual(answer["at_least"], 0.2)
        self.assertTrue(found["MultiPolygon"].equals(box(-1, -1, 2, 2)))
        self.load(metric="linf", facilities=points((0, 0), pull_radius=3, push_radius=1))
        self.assertEqual(self.only("MultiPolygon", problem="pull_push", cell_of=[2, 0]).area, 32)
        self.assertEqual(self.only("MultiPolygon", problem="pull_push", cell_of=[0, 0]).area, 36)
        self.assertTrue(self.level_set(problem="pull_push", cell_of=[9, 9])[0]["clipped"])
        self.load(crs="EPSG:4326", users=points((0, 0)))
        self.assertEqual(self.only("MultiPolygon", problem="cover", radius=1, cell_of=[9, 9]).area,
                         360 * 180)

    def test_refusals_name_the_cause(self):
        self.load(users=points(*((i % 40, i * 0.618 % 40) for i in range(3000))),
                  facilities=points((0, 0)))
        for question, field in (({"problem": "obnoxious"}, "problem"),
                                ({"problem": "maxcov", "at_most": 1}, "at_most"),
                                ({"problem": "minsum", "radius": 1, "at_least": 1}, "at_least")):
            refusal = self.daemon.post(D + "/level-set", question).refused(422, "invalid_value")
            self.assertEqual(refusal["field"], field)
        wide = {"problem": "cover", "radius": 9, "at_least": 1, "tolerance": 1e-9}
        self.daemon.post(D + "/level-set", {**wide, "timeout_ms": 60000}).refused(
            413, "limit_exceeded")
        self.daemon.post(D + "/level-set", {**wide, "timeout_ms": 0.01}).refused(422, "timed_out")
        bowtie = {"type": "Polygon", "coordinates": [[[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]]}
        reply = self.daemon.post(D + "/level-set", {"problem": "maxcov", "region": bowtie})
        self.assertIn("(2, 2)", reply.refused(422, "invalid_region")["detail"])


class HeatMaps(PictureTest):
    def fetch(self, **parameters):
        return self.daemon.get(f"{D}/heatmap.png?{urlencode(parameters)}")

    def picture(self, **parameters):
        """The values that the pixels stand for, with NAN where they are clear, and the headers."""
        reply = self.fetch(**parameters)
        self.assertEqual(reply.headers["Content-Type"], "image/png", reply.body[:300])
        indexes, palette = read_png(reply.body)
        ramp = reply.headers["Heatmap-Ramp"].split(",")
        self.assertEqual((ramp[0], ramp[-1]), ("#" + palette[3:6].hex(), "#" + palette[-3:].hex()))
        low, high = float(reply.headers["Heatmap-Min"]), float(reply.headers["Heatmap-Max"])
        values = low + (indexes - 1.0) / 254 * (high - low)
        return np.where(indexes == 0, np.nan, values), reply.headers

    def test_pixels_show_what_evaluate_gives(self):
        draw = np.random.default_rng(1)
        self.load(users=points(*draw.uniform(0, 8, (60, 2))), facilities=[
            {"x": x, "y": y, "pull_radius": 2, "push_radius": 1, "cost": 3}
            for x, y in draw.uniform(0, 8, (6, 2))])
        centres = [[(x + 0.5) / 4, 6 - (y + 0.5) / 4] for y in range(24) for x in range(32)]
        for question, extra in (
                ({"problem": "maxcov"}, {}), ({"problem": "pull_push"}, {}),
                ({"problem": "obnoxious"}, {}),
                ({"problem": "minsum", "width": 2, "height": 1},
                 {"width": 32, "height": 24, "footprint_width": 2, "footprint_height": 1})):
            values, headers = self.picture(**{**question, "bbox": "0,0,8,6", "width": 32, **extra})
            truth = np.reshape(self.evaluate(centres, **question), (24, 32))
            low, high = float(headers["Heatmap-Min"]), float(headers["Heatmap-Max"])
            self.assertAlmostEqual(high, np.abs(truth).max())
            self.assertEqual(low == -high, question["problem"] == "pull_push")
            np.testing.assert_array_equal(np.isnan(values), truth == 0)
            np.testing.assert_allclose(np.nan_to_num(values), truth, atol=(high - low) / 500)

    def test_the_view_fits_the_data_unless_it_is_given(self):
        self.load(users=points((0, 0), (10, 4)))
        values, headers = self.picture(problem="cover", radius=1, min=0, max=0.5)
        self.assertEqual((values.shape, headers["Heatmap-Bbox"]), ((256, 512), "-1,-1,11,5"))
        self.assertEqual(np.nanmax(values), 0.5)
        far, _ = self.picture(problem="cover", radius=1, bbox="50,0,51,1")
        self.assertTrue(np.isnan(far).all())

    def test_a_disc_is_round_and_in_place_on_a_web_map(self):
        for crs, place, longitude, latitude in (
                ("EPSG:4326", (-179.9, 60), 180.1, 60), ("EPSG:3857", (0, 8399737.9), 0, 60),
                ("EPSG:32631", (500000, 6651411), 3, 60)):
            self.load(crs=crs, users=points(place))
            view = f"{longitude - 2},{latitude - 1},{longitude + 2},{latitude + 1}"
            values, _ = self.picture(problem="cover", radius=math.radians(EARTH) / 2, bbox=view,
                                     projection="mercator", width=400, height=400)
            rows, columns = np.nonzero(values == 1)
            np.testing.assert_allclose([columns.min(), columns.max(), rows.min(), rows.max()],
                                       [100, 299, 102, 301], atol=1.1, err_msg=crs)
            whole, _ = self.picture(problem="cover", radius=1e6, projection="mercator")
            self.assertTrue((whole == 1).any())

    def test_refusals_name_the_cause(self):
        self.load(users=points((0, 0)))
        for parameters, status, code, field in (
                ({"bbox": "1,0,1,1"}, 422, "invalid_value", "bbox"),
                ({"width": 5000}, 413, "limit_exceeded", "width"),
                ({"min": 2, "max": 1}, 422, "invalid_value", "min"),
                ({"projection": "mercator"}, 422, "invalid_crs", "projection"),
                ({"hight": 4}, 422, "unknown_field", "hight")):
            refusal = self.fetch(problem="cover", radius=1, **parameters).refused(status, code)
            self.assertEqual(refusal["field"], field)
        reply = self.fetch(problem="minsum", width=2, height=2)
        self.assertIn("footprint_width", reply.refused(422, "missing_field")["detail"])
