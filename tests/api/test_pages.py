"""How the map is served. tests/web uses it in a browser."""
import re
import unittest

from daemon import Daemon


def policy_of(reply):
    directives = reply.headers["Content-Security-Policy"].split("; ")
    return dict(directive.split(" ", 1) for directive in directives)


class Pages(unittest.TestCase):
    def test_all_that_the_page_needs_is_built_in_and_needs_no_token(self):
        with Daemon(env={"LOCUSD_TOKEN": "secret"}) as daemon:
            wanted = re.findall(r'(?:href|src)="([^"]+)"', daemon.get("/").body.decode())
            for path in wanted:
                reply = daemon.get(f"/{path}")
                self.assertEqual(reply.status, 200, path)
                for module in re.findall(r'from "\./([^"]+)"', reply.body.decode()):
                    wanted += {f"web/{module}"} - set(wanted)
            self.assertIn("web/leaflet.esm.min.js", wanted)
            daemon.get("/web/..%2Fopenapi.json").refused(404, "not_found")
            daemon.get("/v1/basemap").refused(401, "unauthorized")

    def test_the_policy_allows_only_this_origin(self):
        with Daemon() as daemon:
            policy = policy_of(daemon.get("/"))
            self.assertEqual(policy["default-src"], "'none'")
            self.assertEqual(policy["frame-ancestors"], "'none'")
            self.assertEqual(policy.pop("img-src"), "'self' data:")
            self.assertEqual(set(policy.values()), {"'self'", "'none'"})
            self.assertEqual(daemon.get("/v1/basemap").ok()["tile_url"], None)

    def test_the_policy_names_the_origin_of_the_tiles_and_no_more(self):
        for url, source in [
                ("https://tiles.example:8443/{z}/{x}/{y}.png?key=k", " https://tiles.example:8443"),
                ("http://{s}.tiles.example?z={z}&x={x}&y={y}", " http://*.tiles.example"),
                ("/tiles/{z}/{x}/{y}.png", ""),
                ("https://tiles.example; script-src *", ""),
                ("https://{s}/{z}/{x}/{y}", "")]:
            with self.subTest(url), Daemon("--tile-url", url) as daemon:
                self.assertEqual(policy_of(daemon.get("/"))["img-src"], f"'self' data:{source}")
                self.assertEqual(daemon.get("/v1/basemap").ok()["tile_url"], url)
