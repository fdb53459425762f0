"""Draws docs/images/PROBLEM.svg from the daemon's answer to each request in docs/problems.md."""
import json
import re
from typing import Any, Iterable

from daemon import ROOT, Daemon
from manual import blocks_of, fresh_desk

VILLAGE = "/v1/datasets/village"
WIDTH, HEIGHT = 440, 380
CENTER, SCALE = (5000, 5000), 0.042  # pixels a metre
INK, GREY, PAPER = "#1a1c2c", "#9aa0b4", "#f7f7f4"
SITE_COLOURS = ["#1d4ed8", "#047857", "#c2410c", "#a21caf"]
OUTLINE = f'fill="none" stroke="{INK}" stroke-dasharray="5 4"'

Json = dict[str, Any]


def pixel(x: float, y: float) -> tuple[float, float]:
    return (round(WIDTH / 2 + (x - CENTER[0]) * SCALE, 1),
            round(HEIGHT / 2 - (y - CENTER[1]) * SCALE, 1))


def tinted(colour: str) -> str:
    return f'fill="{colour}" fill-opacity=".09" stroke="{colour}"'


def dot(at: Json, pixels: float, style: str) -> str:
    x, y = pixel(at["x"], at["y"])
    return f'<circle cx="{x}" cy="{y}" r="{pixels:.1f}" {style}/>'


def disc(at: Json, radius: float, style: str) -> str:
    return dot(at, radius * SCALE, style)


def path(runs: Iterable[Iterable[Iterable[float]]], style: str) -> str:
    moves = ("M" + " ".join("%g,%g" % pixel(*position) for position in run) for run in runs)
    return f'<path d="{"".join(moves)}" {style}/>'


def box(corners: list[float], style: str) -> str:
    x0, y0, x1, y1 = corners
    return path([[(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]], style)


def centred_box(at: Json, width: float, height: float, style: str) -> str:
    x, y = at["x"], at["y"]
    return box([x - width / 2, y - height / 2, x + width / 2, y + height / 2], style)


def regions(request: Json) -> Iterable[str]:
    for each in request.get("regions", []) + request.get("neighborhoods", []):
        yield box(each, OUTLINE)
    region = request.get("region")
    if isinstance(region, list):
        yield box(region, OUTLINE)
    elif region:
        yield disc(dict(zip("xy", region["center"])), region["radius"], OUTLINE)


def zones(daemon: Daemon, name: str, request: Json, facilities: list[Json]) -> Iterable[str]:
    for facility in facilities:
        if name == "covered":
            yield disc(facility, request["radius"], tinted(GREY))
        elif name == "pull_push":
            yield disc(facility, facility["pull_radius"], tinted("#15803d"))
            yield disc(facility, facility["push_radius"], tinted("#b42318"))
    if name == "pull_push":
        best = daemon.post(f"{VILLAGE}/level-set", {**request, "tolerance": 5}).ok()
        for rings in best["features"][0]["geometry"]["coordinates"]:
            yield path(rings, f'fill="#fcd34d" fill-rule="evenodd" stroke="{INK}"')


def reach(name: str, request: Json, site: Json, served: list[Json], colour: str) -> Iterable[str]:
    if name == "minsum":
        yield centred_box(site, request["width"], request["height"], tinted(colour))
    elif name == "cover":
        yield disc(site, request["radius"], tinted(colour))
    elif name in ("minmax", "maxmin", "obnoxious", "dispersion", "covered"):
        yield disc(site, site["value"], tinted(colour))
    if name in ("maxcov", "minmax", "maxmin"):
        spokes = [[(site["x"], site["y"]), (user["x"], user["y"])] for user in served]
        yield path(spokes, f'stroke="{colour}" stroke-opacity=".3"')


def pin(site: Json, label: str, colour: str) -> str:
    x, y = pixel(site["x"], site["y"])
    return (dot(site, 9, f'fill="{colour}" stroke="#fff" stroke-width="2"')
            + f'<text x="{x}" y="{y}" dy="4" fill="#fff">{label}</text>')


def sites_for(daemon: Daemon, name: str, request: Json) -> list[Json]:
    if name == "covered":
        results = daemon.post(f"{VILLAGE}/covered", request).ok()["results"]
        return [{**result["worst"], "value": result["radius_needed"]} for result in results]
    answer = daemon.post(f"{VILLAGE}/solve", {**request, "details": True}).ok()
    assert answer["status"] == "optimal", answer
    return answer["sites"]


def shapes(daemon: Daemon, name: str, request: Json) -> Iterable[str]:
    """From the back to the front."""
    users, facilities = (daemon.get(f"{VILLAGE}/{layer}").ok()["items"]
                         for layer in ("users", "facilities"))
    if name in ("pull_push", "covered"):
        users = []
    elif name in ("cover", "minsum", "obnoxious", "dispersion"):
        facilities = []
    sites = list(zip(sites_for(daemon, name, request), SITE_COLOURS))
    colours = {id: colour for site, colour in sites for id in site.get("ids", [])}
    yield from zones(daemon, name, request, facilities)
    yield from regions(request)
    for site, colour in sites:
        served = [user for user in users if user["id"] in site.get("ids", [])]
        yield from reach(name, request, site, served, colour)
    for user in users:
        yield dot(user, 1.6 * user["weight"] ** 0.5, f'fill="{colours.get(user["id"], GREY)}"')
    for number, (site, colour) in enumerate(sites, 1):
        yield pin(site, "!" if name == "covered" else str(number), colour)
    for facility in facilities:
        yield centred_box(facility, 9 / SCALE, 9 / SCALE, f'fill="{INK}" stroke="#fff"')


def picture(daemon: Daemon, name: str, request: Json) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        'font-family="sans-serif" font-size="11" font-weight="bold" text-anchor="middle">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="{PAPER}"/>',
        *shapes(daemon, name, request),
        "</svg>\n"])


def main() -> None:
    page = ROOT / "docs" / "problems.md"
    lines = page.read_text().split("\n")
    with fresh_desk() as desk:
        for block in blocks_of(page):
            desk.run(block.text)
            # A request is drawn if a picture stands just above it.
            name = re.search(r"\(images/(\w+)\.svg\)", lines[block.line - 3])
            body = re.search(r"-d '([^']*)'", block.text)
            if name and body:
                drawn = picture(desk.daemon, name[1], json.loads(body[1]))
                (page.parent / "images" / f"{name[1]}.svg").write_text(drawn)


if __name__ == "__main__":
    main()
