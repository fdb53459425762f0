"""A store in format 1, as an SQLite file and as a PostgreSQL dump, and what it must be read as.

Users have stores like these, so the fixtures are never made again: a new format gets new ones.
"""
import gzip
from pathlib import Path
from typing import Any

from daemon import Client, eventually

TOWN = "/v1/datasets/town"
SUMMARY = {
    "version": 4, "metric": "l1", "crs": "EPSG:27700",
    "region": {"type": "Polygon", "coordinates": [[[0, 0], [30, 0], [0, 30], [0, 0]]]}}
USERS = [{"id": "00501", "x": 0.1, "y": -2, "weight": 2.5, "reach": 3, "reach_y": 4},
         {"id": "2", "x": 5, "y": 5}, {"id": "Köln", "x": 6, "y": 5},
         {"id": "5", "x": 5, "y": 6, "weight": 4}]
FACILITIES = [{"id": "shop", "x": 20, "y": 0, "own": True, "pull_radius": 1, "pull_radius_y": 2,
               "profit": 3, "push_radius": 4, "push_radius_y": 5, "cost": 6},
              {"id": "rival", "x": 10, "y": 10}]
ENDED_JOB = "/v1/jobs/d36cbaf1e9ea98c4bf9f52c779ef142d"
WAITING_JOB = "/v1/jobs/283a0dfa084cba0a4aa550b62800daa3"
KEEP_JOBS = ("--job-keep-ms", "1e12")


def fixture(kind: str) -> bytes:
    return gzip.decompress(Path(__file__).with_name("fixtures").joinpath(f"format-1.{kind}.gz")
                           .read_bytes())


def check(daemon: Client) -> None:
    waited: Any = eventually(lambda: daemon.get(WAITING_JOB).ok().get("result"))
    assert waited["type"] == "FeatureCollection", waited
    assert daemon.get(WAITING_JOB).ok()["value"] == 6.5
    assert daemon.get(ENDED_JOB).ok()["result"]["value"] == 6

    summary = daemon.get(TOWN).ok()
    assert {name: summary[name] for name in SUMMARY} == SUMMARY, summary
    for layer, points in (("users", USERS), ("facilities", FACILITIES)):
        assert (items := daemon.get(f"{TOWN}/{layer}").ok()["items"]) == points, items
    added = daemon.post(f"{TOWN}/users", {"x": 1, "y": 1}).ok()
    assert (added["version"], added["id"]) == (5, "6"), added
    assert daemon.get("/v1/datasets/long/users/70000").ok()["x"] == 0  # in a second piece
