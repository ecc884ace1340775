"""The example application, from its one command to its answers over HTTP."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest
from support import ROOT, raw

from graphstore import GraphStore

SHOP = ROOT / "examples/shop"
TRIP = "/route?from=Alderby&to=Westhaven"


@pytest.fixture
def ask():
    command = [sys.executable, SHOP / "app.py", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:

        def request(path, body=None):
            with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
                connection.request("POST" if body else "GET", path, body and json.dumps(body))
                response = connection.getresponse()
                return response.status, json.load(response)

        try:
            port = int(server.stdout.readline().rpartition(":")[2])
            yield request
        finally:
            server.kill()


def test_routes_follow_the_applications_writes(ask):
    with ThreadPoolExecutor(4) as pool:
        assert {answer["minutes"] for _, answer in pool.map(ask, [TRIP] * 8)} == {58}
    road = {"source": "Westhaven", "target": "Alderby", "minutes": 20.5}
    assert ask("/roads", road) == (200, {"minutes": 20.5, "towns": ["Westhaven", "Alderby"]})
    assert [order["minutes"] for order in ask("/orders")[1]][1:] == [20.5, None]
    raw("DELETE FROM roads WHERE minutes = 20.5", path="shop.db")
    assert ask(TRIP)[1]["minutes"] == 58
    assert (ask("/route?from=Alderby&to=Atlantis")[0], ask("/route")[0]) == (404, 400)
    # A negative road leaves no shortest route, and so is rolled back with its request.
    assert ask("/roads", road | {"minutes": -1})[0] == 400
    assert ask(TRIP)[1]["minutes"] == 58
    with GraphStore("shop.db") as store:
        assert store.check() == []
    subprocess.run(
        [sys.executable, "-m", "alembic", "-c", SHOP / "alembic.ini", "check"], check=True
    )
