"""The dataset that these tests use."""
import random

TOWN = "/v1/datasets/town"


def scattered(count, seed=1):
    draw = random.Random(seed).random
    return "x,y\n" + "".join(f"{draw() * 1000:.3f},{draw() * 1000:.3f}\n" for _ in range(count))


def contents(client):
    """All that there is to know about the town."""
    layers = [client.get(f"{TOWN}/{layer}?format=csv").body for layer in ("users", "facilities")]
    return client.get(TOWN).json, *layers
