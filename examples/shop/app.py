"""A small web application whose routes follow its own table of roads."""

import argparse
import csv
import json
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from alembic import command
from alembic.config import Config
from models import Order, Road
from sqlalchemy import create_engine, func, select
from sqlalchemy.orm import sessionmaker

import graphstore
from graphstore.errors import NodeNotFoundError

HERE = Path(__file__).parent
DEPOT = "Alderby"

Session = sessionmaker()


def route(session, given):
    router = graphstore.GraphStore(session).router("map")
    minutes, towns = router.route(given["from"], given["to"])
    return {"minutes": minutes, "towns": towns}


def add_road(session, given):
    """The answer already takes the new road, although that has not been committed yet."""
    source, target = str(given["source"]), str(given["target"])
    session.add(Road(source=source, target=target, minutes=float(given["minutes"])))
    return route(session, {"from": source, "to": target})


def orders(session, given):
    """The fourth argument is the answer for a town that is not on the map."""
    minutes = func.gs_distance("map", DEPOT, Order.town, None).label("minutes")
    return [row._asdict() for row in session.execute(select(Order.id, Order.town, minutes))]


ENDPOINTS = {("GET", "/route"): route, ("GET", "/orders"): orders, ("POST", "/roads"): add_road}


class Handler(BaseHTTPRequestHandler):
    def respond(self):
        status, answer = self.answer()
        body = json.dumps(answer).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = respond

    def answer(self):
        url = urlsplit(self.path)
        endpoint = ENDPOINTS.get((self.command, url.path))
        if endpoint is None:
            return 404, {"error": "try GET /route, GET /orders or POST /roads"}
        try:
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with Session.begin() as session:  # One transaction for each request.
                return 200, endpoint(session, json.loads(body or "{}") | dict(parse_qsl(url.query)))
        except NodeNotFoundError as error:
            return 404, {"error": str(error)}
        except KeyError as name:
            return 400, {"error": f"{name} is missing"}
        except (TypeError, ValueError) as error:
            return 400, {"error": str(error)}


def set_up(path):
    config, url = Config(HERE / "alembic.ini"), f"sqlite:///{path}"
    config.set_main_option("sqlalchemy.url", url.replace("%", "%%"))
    command.upgrade(config, "head")
    engine = create_engine(url)
    with engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # No reader waits for a writer.
    graphstore.register(engine)
    Session.configure(bind=engine)
    with Session.begin() as session, (HERE.parent / "roads.csv").open() as file:
        if session.scalar(select(func.count(Road.id))) == 0:
            for row in csv.DictReader(file):
                session.add(Road(source=row["from"], target=row["to"], minutes=float(row["time"])))
            session.add_all(Order(town=town) for town in ("Foxley", "Westhaven", "Atlantis"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", default="shop.db")
    parser.add_argument("--port", type=int, default=8000)
    arguments = parser.parse_args()
    set_up(arguments.db)
    with ThreadingHTTPServer(("127.0.0.1", arguments.port), Handler) as server:
        print(f"Serving on http://127.0.0.1:{server.server_port}", flush=True)
        with suppress(KeyboardInterrupt):
            server.serve_forever()
