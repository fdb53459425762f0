"""What the default deadline gives on the US tracts, where each user is also a candidate."""
from typing import Iterator

from daemon import DATA, Daemon, has_data
from instances import DATASET, gap_of, solve
from measure import Row, duration

QUESTIONS: list[dict[str, object]] = [
    {"problem": "cover", "k": 20, "radius": 100_000},
    {"problem": "set_cover", "radius": 500_000}, {"problem": "set_cover", "radius": 50_000},
    {"problem": "set_cover", "radius": 100_000, "share": 0.9},
    {"problem": "p_center", "k": 10}, {"problem": "p_center", "k": 100},
    {"problem": "p_center", "k": 20, "share": 0.9},
    {"problem": "p_median", "k": 3}, {"problem": "p_median", "k": 50}]


def rows() -> Iterator[Row]:
    if not has_data("the US tracts", "us"):
        return
    with Daemon() as daemon:
        daemon.put(f"{DATASET}/users", (DATA / "us" / "tracts.csv").read_bytes()).ok()
        for question in QUESTIONS:
            for among in "users", "anywhere":
                seconds, answer = solve(daemon, **question, among=among)
                words = ", ".join(f"{name} {value}" for name, value in question.items())
                yield Row(f"{words}, among {among}",
                          f"{answer['value']:.7g} in {duration(seconds)}",
                          f"bound {answer['bound']:.7g}", f"gap {gap_of(answer):.2%}")
