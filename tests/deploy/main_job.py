"""The job that every shipped form of the daemon must be able to do."""
from daemon import Client

TOWN = "/v1/datasets/town"
# In degrees, with the store in another system, so that PROJ's database has to be there too.
USERS = "lon,lat,weight\n-0.130,51.510,2\n-0.131,51.510,3\n-0.2,51.6,4\n"
STORES = "x,y\n525000,190500\n"


def load(client: Client) -> None:
    client.put(f"{TOWN}/users", USERS).ok()
    client.put(f"{TOWN}/facilities?crs=EPSG:27700", STORES).ok()


def check(client: Client) -> None:
    answer = client.post(f"{TOWN}/solve", {"problem": "maxcov", "radius": 500}).ok()
    assert (answer["status"], answer["value"]) == ("optimal", 5), answer
    assert b"<html" in client.get("/").body
