-- The tables and views of a new store. `make docs` writes this from schema.py.

CREATE TABLE _gs_counters (
  name TEXT NOT NULL,
  value INTEGER NOT NULL,
  PRIMARY KEY (name)
)
 WITHOUT ROWID;

CREATE TABLE _gs_graphs (
  id INTEGER NOT NULL,
  name TEXT NOT NULL,
  directed INTEGER NOT NULL,
  node_count INTEGER NOT NULL,
  edge_count INTEGER NOT NULL,
  negative_count INTEGER NOT NULL,
  float_count INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  stamp INTEGER NOT NULL,
  merged_by TEXT,
  token INTEGER,
  revision_token INTEGER,
  rule TEXT,
  weight_name TEXT,
  data TEXT,
  key_name TEXT,
  keeps_rows INTEGER DEFAULT 0 NOT NULL,
  last_place INTEGER DEFAULT 0 NOT NULL,
  followed_table TEXT,
  PRIMARY KEY (id)
);

CREATE UNIQUE INDEX _gs_graphs_by_name ON _gs_graphs (name);

CREATE TABLE _gs_views (
  id INTEGER NOT NULL,
  name TEXT NOT NULL,
  graph_id INTEGER NOT NULL,
  definition TEXT NOT NULL,
  PRIMARY KEY (id)
);

CREATE UNIQUE INDEX _gs_views_by_name ON _gs_views (name);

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
  key ,
  reason TEXT NOT NULL,
  source ,
  target ,
  weight ,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_left_out_by_key ON _gs_left_out (graph_id, key);

CREATE TABLE _gs_displaced (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  key ,
  locator ,
  PRIMARY KEY (id)
);

CREATE TABLE _gs_attributes (
  graph_id INTEGER NOT NULL,
  name TEXT NOT NULL,
  PRIMARY KEY (graph_id, name)
)
 WITHOUT ROWID;

CREATE TABLE _gs_nodes (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  name  NOT NULL,
  spelling ,
  data TEXT,
  PRIMARY KEY (id)
);

CREATE UNIQUE INDEX _gs_nodes_by_name ON _gs_nodes (graph_id, name);

CREATE TABLE _gs_edges (
  source INTEGER NOT NULL,
  target INTEGER NOT NULL,
  weight  NOT NULL,
  PRIMARY KEY (source, target)
)
 WITHOUT ROWID;

CREATE INDEX _gs_edges_by_target ON _gs_edges (target, source, weight);

CREATE TABLE _gs_edge_rows (
  source INTEGER NOT NULL,
  target INTEGER NOT NULL,
  place INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  flipped INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  key ,
  weight  NOT NULL,
  data TEXT,
  PRIMARY KEY (source, target, place)
)
 WITHOUT ROWID;

CREATE INDEX _gs_edge_rows_by_key ON _gs_edge_rows (key, graph_id);

CREATE TABLE _gs_edge_data (
  source INTEGER NOT NULL,
  target INTEGER NOT NULL,
  data TEXT NOT NULL,
  PRIMARY KEY (source, target)
)
 WITHOUT ROWID;

CREATE TABLE _gs_changes (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  source  NOT NULL,
  target ,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_changes_by_graph ON _gs_changes (graph_id);

CREATE TABLE _gs_caches (
  graph_id INTEGER NOT NULL,
  kind TEXT NOT NULL,
  revision INTEGER NOT NULL,
  facts TEXT NOT NULL,
  checksum INTEGER NOT NULL,
  PRIMARY KEY (graph_id, kind)
)
 WITHOUT ROWID;

CREATE TABLE _gs_chunks (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  kind TEXT NOT NULL,
  array TEXT NOT NULL,
  type TEXT NOT NULL,
  data BLOB NOT NULL,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_chunks_by_cache ON _gs_chunks (graph_id, kind);

CREATE TABLE _gs_load_files (
  id INTEGER NOT NULL,
  graph_id INTEGER NOT NULL,
  name TEXT NOT NULL,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_load_files_by_graph ON _gs_load_files (graph_id);

CREATE TABLE _gs_load_notes (
  id INTEGER NOT NULL,
  file_id INTEGER NOT NULL,
  line INTEGER NOT NULL,
  reason TEXT NOT NULL,
  source ,
  target ,
  weight ,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_load_notes_by_file ON _gs_load_notes (file_id);

CREATE TABLE _gs_results (
  id INTEGER NOT NULL,
  name TEXT NOT NULL,
  graph_id INTEGER NOT NULL,
  kind TEXT NOT NULL,
  algorithm TEXT NOT NULL,
  engine TEXT NOT NULL,
  parameters TEXT NOT NULL,
  revision INTEGER NOT NULL,
  value ,
  row_count INTEGER NOT NULL,
  created_at TEXT NOT NULL,
  seconds FLOAT NOT NULL,
  request TEXT NOT NULL,
  token INTEGER,
  revision_token INTEGER,
  views TEXT,
  PRIMARY KEY (id)
);

CREATE INDEX _gs_results_by_graph ON _gs_results (graph_id);

CREATE UNIQUE INDEX _gs_results_by_name ON _gs_results (name);

CREATE TABLE _gs_sources (
  id INTEGER NOT NULL,
  result_id INTEGER NOT NULL,
  source  NOT NULL,
  PRIMARY KEY (id)
);

CREATE UNIQUE INDEX _gs_sources_by_result ON _gs_sources (result_id, source);

CREATE TABLE _gs_distances (
  source_id INTEGER NOT NULL,
  target  NOT NULL,
  distance  NOT NULL,
  parent ,
  PRIMARY KEY (source_id, target)
)
 WITHOUT ROWID;

CREATE TABLE _gs_node_values (
  result_id INTEGER NOT NULL,
  node  NOT NULL,
  value  NOT NULL,
  PRIMARY KEY (result_id, node)
)
 WITHOUT ROWID;

CREATE TABLE _gs_paths (
  result_id INTEGER NOT NULL,
  path INTEGER NOT NULL,
  step INTEGER NOT NULL,
  source  NOT NULL,
  target  NOT NULL,
  key ,
  weight  NOT NULL,
  distance  NOT NULL,
  PRIMARY KEY (result_id, path, step)
)
 WITHOUT ROWID;

CREATE TABLE _gs_tree_edges (
  result_id INTEGER NOT NULL,
  source  NOT NULL,
  target  NOT NULL,
  weight  NOT NULL,
  PRIMARY KEY (result_id, source, target)
)
 WITHOUT ROWID;

CREATE INDEX _gs_tree_edges_by_target ON _gs_tree_edges (result_id, target, source, weight);

CREATE TABLE _gs_edge_values (
  result_id INTEGER NOT NULL,
  source  NOT NULL,
  target  NOT NULL,
  value  NOT NULL,
  PRIMARY KEY (result_id, source, target)
)
 WITHOUT ROWID;

CREATE INDEX _gs_edge_values_by_target ON _gs_edge_values (result_id, target, source, value);

CREATE VIEW gs_graphs AS
SELECT name AS graph, directed, node_count AS nodes, edge_count AS edges, revision
FROM _gs_graphs;

CREATE VIEW gs_nodes AS
SELECT g.name AS graph, n.name AS node, n.data AS data
FROM _gs_graphs g JOIN _gs_nodes n ON n.graph_id = g.id;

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

CREATE VIEW gs_arcs AS
SELECT g.name AS graph, s.name AS source, t.name AS target, e.weight AS weight
FROM _gs_graphs g
JOIN _gs_nodes s ON likelihood(s.graph_id = g.id, 0.1)
JOIN _gs_edges e ON e.source = s.id
JOIN _gs_nodes t ON t.id = e.target AND likelihood(t.graph_id = g.id, 0.3)
UNION ALL
SELECT g.name, t.name, s.name, e.weight
FROM _gs_graphs g
JOIN _gs_nodes s ON likelihood(s.graph_id = g.id, 0.1)
JOIN _gs_edges e ON e.source = s.id
JOIN _gs_nodes t ON t.id = e.target AND likelihood(t.graph_id = g.id, 0.3)
WHERE NOT g.directed;

CREATE VIEW gs_results AS
SELECT r.name AS result, g.name AS graph, r.kind AS kind, r.algorithm AS algorithm,
  r.engine AS engine, r.parameters AS parameters, r.revision AS revision,
  r.revision <> g.revision AS stale, r.value AS value, r.row_count AS row_count,
  r.created_at AS created_at, r.seconds AS seconds
FROM _gs_results r JOIN _gs_graphs g ON g.id = r.graph_id;

CREATE VIEW gs_distances AS
SELECT r.name AS result, s.source AS source, d.target AS target, d.distance AS distance,
  d.parent AS parent
FROM _gs_results r
JOIN _gs_sources s ON s.result_id = r.id
JOIN _gs_distances d ON d.source_id = s.id;

CREATE VIEW gs_tree_edges AS
SELECT r.name AS result, e.source AS source, e.target AS target, e.weight AS weight
FROM _gs_results r JOIN _gs_tree_edges e ON e.result_id = r.id;

CREATE VIEW gs_node_values AS
SELECT r.name AS result, n.node AS node, n.value AS value
FROM _gs_results r JOIN _gs_node_values n ON n.result_id = r.id;

CREATE VIEW gs_edge_values AS
SELECT r.name AS result, e.source AS source, e.target AS target, e.value AS value
FROM _gs_results r JOIN _gs_edge_values e ON e.result_id = r.id;

CREATE VIEW gs_paths AS
SELECT r.name AS result, p.path AS path, p.step AS step, p.source AS source, p.target AS target,
  p.key AS key, p.weight AS weight, p.distance AS distance
FROM _gs_results r JOIN _gs_paths p ON p.result_id = r.id;

CREATE VIEW gs_load_notes AS
SELECT g.name AS graph, f.name AS file, n.line AS line, n.reason AS reason, n.source AS source,
  n.target AS target, n.weight AS weight
FROM _gs_graphs g
JOIN _gs_load_files f ON f.graph_id = g.id
JOIN _gs_load_notes n ON n.file_id = f.id
UNION ALL
SELECT g.name, g.followed_table, n.key, n.reason, n.source, n.target, n.weight
FROM _gs_graphs g JOIN _gs_left_out n ON n.graph_id = g.id;

CREATE TABLE _gs_version (version_num VARCHAR(32) NOT NULL);

INSERT INTO _gs_version VALUES ('0002');
