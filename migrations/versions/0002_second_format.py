"""The second format: tokens, edge rows, views of graphs, writes from SQL, and followed tables."""

import json
import math
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from alembic import op

revision = "0002"
down_revision = "0001"

STATEMENTS = """
ALTER TABLE _gs_graphs ADD COLUMN token INTEGER;
ALTER TABLE _gs_graphs ADD COLUMN revision_token INTEGER;
ALTER TABLE _gs_graphs ADD COLUMN rule TEXT;
ALTER TABLE _gs_graphs ADD COLUMN weight_name TEXT;
ALTER TABLE _gs_graphs ADD COLUMN data TEXT;
ALTER TABLE _gs_graphs ADD COLUMN key_name TEXT;
ALTER TABLE _gs_graphs ADD COLUMN keeps_rows INTEGER DEFAULT 0 NOT NULL;
ALTER TABLE _gs_graphs ADD COLUMN last_place INTEGER DEFAULT 0 NOT NULL;
ALTER TABLE _gs_graphs ADD COLUMN followed_table TEXT;
ALTER TABLE _gs_results ADD COLUMN token INTEGER;
ALTER TABLE _gs_results ADD COLUMN revision_token INTEGER;
ALTER TABLE _gs_results ADD COLUMN views TEXT;

-- Nothing here is random, so a reader's upgraded copy and the upgraded file agree on the tokens.
UPDATE _gs_graphs SET token = id, revision_token = stamp, rule = coalesce(merged_by, 'min');
UPDATE _gs_results SET token = id, revision_token = (
  SELECT g.revision_token FROM _gs_graphs g
  WHERE g.id = _gs_results.graph_id AND g.revision = _gs_results.revision
),
views = CASE
  WHEN kind = 'mst' THEN 'gs_tree_edges'
  WHEN kind = 'maxflow' THEN 'gs_edge_values gs_node_values'
  WHEN kind IN ('cycle', 'closure', 'matching') THEN 'gs_edge_values'
  WHEN kind IN ('components', 'scc', 'toposort', 'bipartite') THEN 'gs_node_values'
  ELSE 'gs_distances'
END;

CREATE TABLE _gs_views (
  id INTEGER NOT NULL,
  name TEXT NOT NULL,
  graph_id INTEGER NOT NULL,
  definition TEXT NOT NULL,
  PRIMARY KEY (id)
);

CREATE UNIQUE INDEX _gs_views_by_name ON _gs_views (name);

CREATE TABLE _gs_attributes (
  graph_id INTEGER NOT NULL,
  name TEXT NOT NULL,
  PRIMARY KEY (graph_id, name)
) WITHOUT ROWID;

CREATE TABLE _gs_edge_rows (
  source INTEGER NOT NULL,
  target INTEGER NOT NULL,
  place INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  flipped INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  key,
  weight NOT NULL,
  data TEXT,
  PRIMARY KEY (source, target, place)
) WITHOUT ROWID;

CREATE INDEX _gs_edge_rows_by_key ON _gs_edge_rows (key, graph_id);

CREATE TABLE _gs_follows (
  graph_id INTEGER NOT NULL,
  columns TEXT NOT NULL,
  by_rowid INTEGER NOT NULL,
  signature TEXT NOT NULL,
  PRIMARY KEY (graph_id)
);

CREATE TABLE _gs_left_out (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  key,
  reason TEXT NOT NULL,
  source,
  target,
  weight,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_left_out_by_key ON _gs_left_out (graph_id, key);

CREATE TABLE _gs_displaced (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  key,
  locator,
  PRIMARY KEY (id)
);

CREATE TABLE _gs_paths (
  result_id INTEGER NOT NULL,
  path INTEGER NOT NULL,
  step INTEGER NOT NULL,
  source NOT NULL,
  target NOT NULL,
  key,
  weight NOT NULL,
  distance NOT NULL,
  PRIMARY KEY (result_id, path, step)
) WITHOUT ROWID;

CREATE VIEW gs_paths AS
SELECT r.name AS result, p.path AS path, p.step AS step, p.source AS source, p.target AS target,
  p.key AS key, p.weight AS weight, p.distance AS distance
FROM _gs_results r JOIN _gs_paths p ON p.result_id = r.id;

DROP VIEW gs_load_notes;

CREATE VIEW gs_load_notes AS
SELECT g.name AS graph, f.name AS file, n.line AS line, n.reason AS reason, n.source AS source,
  n.target AS target, n.weight AS weight
FROM _gs_graphs g
JOIN _gs_load_files f ON f.graph_id = g.id
JOIN _gs_load_notes n ON n.file_id = f.id
UNION ALL
SELECT g.name, g.followed_table, n.key, n.reason, n.source, n.target, n.weight
FROM _gs_graphs g JOIN _gs_left_out n ON n.graph_id = g.id;

DROP VIEW gs_edges;

CREATE VIEW gs_edges AS
SELECT g.name AS graph, s.name AS source, t.name AS target, e.weight AS weight, coalesce(
  (SELECT data FROM _gs_edge_data d WHERE d.source = e.source AND d.target = e.target),
  (SELECT data FROM _gs_edge_rows r WHERE r.source = e.source AND r.target = e.target)
) AS data
FROM _gs_graphs g
JOIN _gs_nodes s ON likelihood(s.graph_id = g.id, 0.1)
JOIN _gs_edges e ON e.source = s.id
JOIN _gs_nodes t ON t.id = e.target AND likelihood(t.graph_id = g.id, 0.3);

CREATE VIEW gs_edge_rows AS
SELECT g.name AS graph, s.name AS source, t.name AS target, r.key AS key, r.weight AS weight,
  r.data AS data
FROM _gs_graphs g
JOIN _gs_edge_rows r ON likelihood(+r.graph_id = +g.id, 0.9)
JOIN _gs_nodes s ON s.id = r.source AND likelihood(s.graph_id = +g.id, 0.1)
JOIN _gs_nodes t ON t.id = r.target AND likelihood(t.graph_id = +g.id, 0.3)
JOIN _gs_edges e ON e.source = r.source AND e.target = r.target
WHERE NOT r.flipped
UNION ALL
SELECT g.name, t.name, s.name, r.key, r.weight, r.data
FROM _gs_graphs g
JOIN _gs_edge_rows r ON likelihood(+r.graph_id = +g.id, 0.9)
JOIN _gs_nodes s ON s.id = r.source AND likelihood(s.graph_id = +g.id, 0.1)
JOIN _gs_nodes t ON t.id = r.target AND likelihood(t.graph_id = +g.id, 0.3)
JOIN _gs_edges e ON e.source = r.source AND e.target = r.target
WHERE r.flipped AND NOT g.directed
UNION ALL
SELECT g.name, s.name, t.name, CAST(NULL AS BLOB), e.weight, CAST(NULL AS TEXT)
FROM _gs_graphs g
JOIN _gs_nodes s ON likelihood(s.graph_id = g.id, 0.1)
JOIN _gs_edges e ON e.source = s.id
JOIN _gs_nodes t ON t.id = e.target AND likelihood(t.graph_id = g.id, 0.3)
WHERE NOT EXISTS (
  SELECT 1 FROM _gs_edge_rows r WHERE r.source = e.source AND r.target = e.target
);

CREATE VIEW gs_views AS
SELECT v.name AS view, g.name AS graph, v.definition AS definition
FROM _gs_views v JOIN _gs_graphs g ON g.id = v.graph_id;
"""


# An edge with no data is its own row, which comes before all others.
EDGES_WITH_DATA = """
SELECT d.source, d.target, g.id, g.rule, e.weight, d.data FROM _gs_edge_data d
CROSS JOIN _gs_edges e ON e.source = d.source AND e.target = d.target
CROSS JOIN _gs_nodes n ON n.id = d.source CROSS JOIN _gs_graphs g ON g.id = n.graph_id
WHERE (d.source, d.target) > (?, ?) ORDER BY d.source, d.target LIMIT 20000"""


def upgrade() -> None:
    for statement in statements(STATEMENTS):
        op.get_bind().exec_driver_sql(statement)
    make_rows()
    for name in ("0002_writes.sql", "0002_following.sql"):
        for statement in statements(Path(__file__).with_name(name).read_text("utf-8")):
            op.get_bind().exec_driver_sql(statement)


def statements(script: str) -> Iterator[str]:
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement.strip()
            statement = ""


def make_rows() -> None:
    """The first format kept only what an edge shows. That stays, unless it is its row's data."""
    run = op.get_bind().exec_driver_sql
    names, last_places, after = set[tuple[int, str]](), dict[int, int](), (0, 0)
    while page := run(EDGES_WITH_DATA, after).fetchall():
        rows, same = [], []
        for source, target, graph, rule, weight, text in page:
            shown = json.loads(text)
            for own_weight, data in rows_of(weight, shown, rule):
                place = last_places[graph] = last_places.get(graph, 0) + 1
                own_text = as_json(data) if "_rows" in shown else text
                rows.append((source, target, place, graph, own_weight, own_text))
                names.update((graph, name) for name in data)
            if "_rows" not in shown:
                same.append((source, target))
        run("INSERT INTO _gs_edge_rows VALUES (?, ?, ?, ?, 0, 0, NULL, ?, ?)", rows)
        if same:
            run("DELETE FROM _gs_edge_data WHERE source = ? AND target = ?", same)
        after = page[-1][0], page[-1][1]
    for graph, name in names:
        run("INSERT OR IGNORE INTO _gs_attributes VALUES (?, ?)", (graph, as_utf8(name)))
    for graph, place in last_places.items():
        run("UPDATE _gs_graphs SET keeps_rows = 1, last_place = ? WHERE id = ?", (place, graph))


def rows_of(weight: float, shown: dict[str, Any], rule: str) -> list[tuple[float, dict[str, Any]]]:
    """The rows under `_rows` if they merge to the stored weight, or else the edge as one row."""
    parts, own = shown.get("_rows"), {k: v for k, v in shown.items() if k != "_rows"}
    if not (isinstance(parts, list) and len(parts) > 1 and all(map(has_weight, parts))):
        return [(weight, own)]
    weights = [part["weight"] for part in parts]
    try:
        total = math.fsum(weights) if float in map(type, weights) else sum(weights)
    except OverflowError:
        total = math.inf
    merged = {"min": min(weights), "max": max(weights), "first": weights[0], "last": weights[-1]}
    if merged.get(rule, total) != weight:
        return [(weight, own)]
    hidden = {"_rows", "weight"} - own.keys()
    return [(p["weight"], {k: v for k, v in p.items() if k not in hidden}) for p in parts]


def has_weight(part: object) -> bool:
    weight = part.get("weight") if isinstance(part, dict) else None
    if type(weight) is int:
        return -(2**63) <= weight < 2**63
    return type(weight) is float and math.isfinite(weight)


def as_json(data: dict[str, Any]) -> str | None:
    return as_utf8(json.dumps(data, ensure_ascii=False, separators=(",", ":"))) if data else None


def as_utf8(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
