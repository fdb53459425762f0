"""The dataset that these tests use."""
import random
from typing import Any

from daemon import Client

TOWN = "/v1/datasets/town"


def scattered(count: int, seed: int = 1) -> str:
    draw = random.Random(seed).random
    return "x,y\n" + "".join(f"{draw() * 1000:.3f},{draw() * 1000:.3f}\n" for _ in range(count))


def contents(client: Client) -> tuple[Any, ...]:
    """All that there is to know about the town."""
    layers = [client.get(f"{TOWN}/{layer}?format=csv").body for layer in ("users", "facilities")]
    return client.get(TOWN).json, *layers
