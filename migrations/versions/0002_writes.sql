-- What lets any SQLite client write to gs_edge_rows, gs_edges and gs_nodes. It keeps the rules of
-- graphstore/_storage/graphs/editing.py, and a property test holds the two equal.
--
-- A trigger has neither variables nor subroutines. So each step is an empty view, and inserting a
-- row into that view calls the step with the row as its arguments.
--
-- An INSERT ... SELECT into such a view takes a temporary table, which costs more than all the rest
-- of an update. So the steps that change one row call each other with VALUES.
--
-- The caller's OR REPLACE or OR IGNORE overrides every conflict clause in here, so nothing relies
-- on one. Every client parses this text when it opens the file, so it uses no recent syntax.


-- Each edge under its nodes' names, and an undirected one in both directions.
CREATE VIEW _gs_named_edges AS
SELECT g.name AS graph, s.name AS source, t.name AS target,
  g.id AS graph_id, s.id AS source_id, t.id AS target_id, 0 AS flipped
FROM _gs_graphs g CROSS JOIN _gs_nodes s CROSS JOIN _gs_nodes t CROSS JOIN _gs_edges e
WHERE s.graph_id = g.id AND t.graph_id = g.id AND e.source = s.id AND e.target = t.id
UNION ALL
SELECT g.name, t.name, s.name, g.id, s.id, t.id, 1
FROM _gs_graphs g CROSS JOIN _gs_nodes s CROSS JOIN _gs_nodes t CROSS JOIN _gs_edges e
WHERE s.graph_id = g.id AND t.graph_id = g.id AND e.source = s.id AND e.target = t.id
  AND NOT g.directed;


-- Begin a change: raise the graph's revision. A graph that follows a table has a trigger of its own
-- here, which refuses a change `of_edges` and can name the table.
CREATE VIEW _gs_revise AS SELECT NULL AS graph, NULL AS new_graph, NULL AS of_edges WHERE 0;
CREATE TRIGGER _gs_revise_call INSTEAD OF INSERT ON _gs_revise BEGIN
  SELECT CASE
    WHEN NEW.new_graph IS NOT NEW.graph
      THEN RAISE(ABORT, 'a row cannot move to another graph; insert it there, and delete it here')
    WHEN EXISTS (SELECT 1 FROM _gs_graphs WHERE name = NEW.graph) THEN NULL
    WHEN EXISTS (SELECT 1 FROM _gs_views WHERE name = NEW.graph)
      THEN RAISE(ABORT, 'a view cannot be changed; change the graph that gs_views names for it')
    ELSE RAISE(ABORT, 'there is no such graph; the column graph takes a name from gs_graphs')
  END;
  UPDATE _gs_graphs SET revision = revision + 1, revision_token = random(), stamp = random()
  WHERE name = NEW.graph;
END;

-- Log an edge by its nodes' names, or a node by its name and NULL, if a cache can be patched.
CREATE VIEW _gs_log AS SELECT NULL AS graph_id, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_log_call INSTEAD OF INSERT ON _gs_log BEGIN
  INSERT INTO _gs_changes (graph_id, revision, source, target)
  SELECT g.id, g.revision, NEW.source, NEW.target FROM _gs_graphs g
  WHERE g.id = NEW.graph_id AND EXISTS (
    SELECT 1 FROM _gs_caches c WHERE c.graph_id = g.id
      AND +c.kind IN ('snapshot', 'rows') AND g.revision - c.revision <= 10000
  );
END;


-- A BLOB that starts with [ or { is JSON that stands for a tuple or the like.
CREATE VIEW _gs_check_name AS SELECT NULL AS name WHERE 0;
CREATE TRIGGER _gs_check_name_call INSTEAD OF INSERT ON _gs_check_name BEGIN
  SELECT CASE
    WHEN NEW.name IS NULL THEN RAISE(ABORT, 'a node cannot be NULL')
    WHEN length(NEW.name) > 65536
      THEN RAISE(ABORT, 'the name of a node is limited to 65,536 characters')
    WHEN (typeof(NEW.name) = 'blob' AND hex(substr(NEW.name, 1, 1)) IN ('5B', '7B'))
      OR (typeof(NEW.name) = 'real' AND abs(NEW.name) > 9223372036854775807)
      THEN RAISE(ABORT, 'SQL cannot make a node of a tuple or a huge number; add it from Python')
  END;
END;

-- An undirected edge is stored from its smaller node, in Python's order. SQLite's is the same, but
-- for nodes that are JSON, and for text past Latin-1 in a UTF-16 database.
CREATE VIEW _gs_check_order AS SELECT NULL AS one, NULL AS other WHERE 0;
CREATE TRIGGER _gs_check_order_call INSTEAD OF INSERT ON _gs_check_order BEGIN
  SELECT RAISE(ABORT, 'SQL cannot order these nodes on an undirected edge; do this from Python')
  FROM (SELECT NEW.one AS a, NEW.other AS b UNION ALL SELECT NEW.other, NEW.one)
  WHERE CASE typeof(a)
    WHEN 'blob' THEN hex(substr(a, 1, 1)) = '7B'
      OR (hex(substr(a, 1, 1)) = '5B' AND typeof(b) = 'blob')
    WHEN 'text' THEN length(CAST('a' AS BLOB)) = 2 AND typeof(b) = 'text'
      AND a GLOB '*[^' || char(1) || '-' || char(255) || ']*'
  END;
END;

CREATE VIEW _gs_check_data AS SELECT NULL AS data WHERE 0;
CREATE TRIGGER _gs_check_data_call INSTEAD OF INSERT ON _gs_check_data WHEN NEW.data NOT NULL BEGIN
  SELECT RAISE(ABORT, 'data is a JSON object as text, or NULL')
  WHERE CASE WHEN typeof(NEW.data) = 'text' AND json_valid(NEW.data)
    THEN json_type(NEW.data) <> 'object' ELSE 1 END;
END;

CREATE VIEW _gs_list_attributes AS SELECT NULL AS graph_id, NULL AS data WHERE 0;
CREATE TRIGGER _gs_list_attributes_call INSTEAD OF INSERT ON _gs_list_attributes WHEN EXISTS (
  SELECT 1 FROM json_each(NEW.data) a
  WHERE NOT EXISTS (SELECT 1 FROM _gs_attributes WHERE graph_id = NEW.graph_id AND name = +a.key)
) BEGIN
  INSERT INTO _gs_attributes (graph_id, name)
  SELECT NEW.graph_id, key FROM json_each(NEW.data)
  EXCEPT SELECT graph_id, name FROM _gs_attributes WHERE graph_id = NEW.graph_id;
END;

-- Check the values of a row that is about to be stored, and list its attributes' names.
CREATE VIEW _gs_admit_row AS
SELECT NULL AS graph_id, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_admit_row_call INSTEAD OF INSERT ON _gs_admit_row BEGIN
  INSERT INTO _gs_check_data VALUES (NEW.data);
  SELECT CASE
    WHEN typeof(NEW.weight) NOT IN ('integer', 'real') OR NEW.weight IN (9e999, -9e999)
      THEN RAISE(ABORT, 'a weight must be a finite number')
    WHEN json_type(NEW.data, '$._rows') NOT NULL
      THEN RAISE(ABORT, '_rows only shows the rows of an edge; change them in gs_edge_rows')
  END;
  INSERT INTO _gs_list_attributes VALUES (NEW.graph_id, NEW.data);
END;


CREATE VIEW _gs_need_node AS SELECT NULL AS graph_id, NULL AS name WHERE 0;
CREATE TRIGGER _gs_need_node_call INSTEAD OF INSERT ON _gs_need_node
WHEN NOT EXISTS (SELECT 1 FROM _gs_nodes WHERE graph_id = NEW.graph_id AND name = NEW.name) BEGIN
  INSERT INTO _gs_check_name VALUES (NEW.name);
  INSERT INTO _gs_nodes (graph_id, name) VALUES (NEW.graph_id, NEW.name);
  UPDATE _gs_graphs SET node_count = node_count + 1 WHERE id = NEW.graph_id;
  INSERT INTO _gs_log VALUES (NEW.graph_id, NEW.name, NULL);
END;

-- An edge with no kept rows is its own row. Keep that row, before the edge's rows are changed.
CREATE VIEW _gs_keep_row AS SELECT NULL AS graph_id, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_keep_row_call INSTEAD OF INSERT ON _gs_keep_row
WHEN NOT EXISTS (SELECT 1 FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target)
  AND EXISTS (SELECT 1 FROM _gs_edges WHERE source = NEW.source AND target = NEW.target) BEGIN
  INSERT INTO _gs_edge_rows (source, target, place, graph_id, flipped, revision, weight) VALUES (
    NEW.source, NEW.target, 0, NEW.graph_id, 0, 0,
    (SELECT weight FROM _gs_edges WHERE source = NEW.source AND target = NEW.target)
  );
END;

-- Give an edge a new weight, and keep the graph's counts. NULL stands for no edge.
CREATE VIEW _gs_set_weight AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS old, NULL AS weight WHERE 0;
CREATE TRIGGER _gs_set_weight_call INSTEAD OF INSERT ON _gs_set_weight
WHEN NEW.weight IS NOT NEW.old OR typeof(NEW.weight) <> typeof(NEW.old) BEGIN
  SELECT RAISE(ABORT, 'a sum of weights overflows 64 bits') WHERE NEW.weight IN (9e999, -9e999);
  DELETE FROM _gs_edges WHERE source = NEW.source AND target = NEW.target;
  INSERT INTO _gs_edges (source, target, weight)
  SELECT NEW.source, NEW.target, NEW.weight WHERE NEW.weight NOT NULL;
  UPDATE _gs_graphs SET edge_count = edge_count + (NEW.weight NOT NULL) - (NEW.old NOT NULL),
    negative_count = negative_count + coalesce(NEW.weight < 0, 0) - coalesce(NEW.old < 0, 0),
    float_count = float_count + (typeof(NEW.weight) = 'real') - (typeof(NEW.old) = 'real')
  WHERE id = NEW.graph_id;
END;

-- What gs_edges shows as the data of several rows. JSON functions would round floats to 15 digits.
CREATE VIEW _gs_summarise AS SELECT NULL AS graph_id, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_summarise_call INSTEAD OF INSERT ON _gs_summarise
WHEN (SELECT count(*) FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target) > 1
BEGIN
  UPDATE _gs_graphs SET merged_by = coalesce(rule, 'min')
  WHERE id = NEW.graph_id AND merged_by IS NULL;
  INSERT INTO _gs_edge_data (source, target, data)
  SELECT NEW.source, NEW.target, '{' || attributes || ',"_rows":[' || (
    SELECT group_concat(part) FROM (
      SELECT CASE WHEN json_type(data, '$.weight') NOT NULL THEN data ELSE '{"weight":'
        || CASE WHEN CAST(weight || '' AS NUMERIC) = weight THEN weight
             ELSE printf('%!.20e', weight) END
        || coalesce(',' || substr(data, 2), '}') END AS part
      FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target ORDER BY place
    )
  ) || ']}'
  FROM (
    SELECT group_concat(json_quote(n.name) || ':' || (
      SELECT CASE count(*) WHEN 1 THEN min(text) ELSE '[' || group_concat(text) || ']' END FROM (
        SELECT CASE
          WHEN a.type = 'text' THEN json_quote(a.value) || ''
          WHEN a.type = 'real' AND CAST(a.value || '' AS REAL) <> a.value
            THEN printf('%!.20e', a.value)
          WHEN a.type IN ('true', 'false') THEN a.type
          ELSE coalesce(a.value || '', 'null')
        END AS text
        FROM _gs_edge_rows r LEFT JOIN json_each(r.data) a ON a.key = n.name
        WHERE r.source = NEW.source AND r.target = NEW.target GROUP BY 1 ORDER BY min(r.place)
      )
    )) AS attributes
    FROM (
      SELECT a.key AS name FROM _gs_edge_rows r, json_each(r.data) a
      WHERE r.source = NEW.source AND r.target = NEW.target
      GROUP BY a.key ORDER BY min(r.place), min(a.id)
    ) n
  ) WHERE attributes NOT NULL;
END;

-- End a change of an edge's rows: make the edge what they merge to, or remove it if none is left.
CREATE VIEW _gs_merge AS SELECT NULL AS graph_id, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_merge_call INSTEAD OF INSERT ON _gs_merge BEGIN
  INSERT INTO _gs_set_weight VALUES (
    NEW.graph_id, NEW.source, NEW.target,
    (SELECT weight FROM _gs_edges WHERE source = NEW.source AND target = NEW.target),
    CASE (SELECT coalesce(rule, 'min') FROM _gs_graphs WHERE id = NEW.graph_id)
      WHEN 'min' THEN
        (SELECT min(weight) FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target)
      WHEN 'max' THEN
        (SELECT max(weight) FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target)
      WHEN 'sum' THEN
        (SELECT sum(weight) FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target)
      WHEN 'last' THEN (
        SELECT weight FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target
        ORDER BY place DESC
      )
      ELSE (
        SELECT weight FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target
        ORDER BY place
      )
    END
  );
  DELETE FROM _gs_edge_data WHERE source = NEW.source AND target = NEW.target;
  INSERT INTO _gs_summarise VALUES (NEW.graph_id, NEW.source, NEW.target);
  -- A plain graph keeps no row that says no more than its edge.
  DELETE FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target AND place = (
    SELECT CASE WHEN count(*) = 1 AND count(key) + count(data) + sum(flipped) = 0 THEN min(place) END
    FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target
  ) AND (SELECT NOT keeps_rows FROM _gs_graphs WHERE id = NEW.graph_id);
  INSERT INTO _gs_log VALUES (
    NEW.graph_id,
    (SELECT name FROM _gs_nodes WHERE id = NEW.source),
    (SELECT name FROM _gs_nodes WHERE id = NEW.target)
  );
END;


-- Make sure that a row between two node ids may have this key.
CREATE VIEW _gs_claim_key AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS key WHERE 0;
CREATE TRIGGER _gs_claim_key_call INSTEAD OF INSERT ON _gs_claim_key WHEN NEW.key NOT NULL BEGIN
  SELECT RAISE(ABORT, 'a key is an integer, text or NULL')
  WHERE typeof(NEW.key) IN ('real', 'blob');
  SELECT RAISE(ABORT, 'that key is taken; only the two directions of one row may share a key')
  FROM _gs_edge_rows WHERE graph_id = NEW.graph_id AND key = NEW.key
    AND NOT (source = NEW.target AND target = NEW.source);
  UPDATE _gs_graphs SET key_name = 'key' WHERE id = NEW.graph_id AND key_name IS NULL;
END;

-- Add a row after those that an edge has.
CREATE VIEW _gs_append_row AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS flipped,
  NULL AS key, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_append_row_call INSTEAD OF INSERT ON _gs_append_row BEGIN
  SELECT RAISE(ABORT, 'there is such an edge already, and the rule of this graph is error')
  FROM _gs_graphs g CROSS JOIN _gs_edges e
  WHERE g.id = NEW.graph_id AND g.rule = 'error' AND e.source = NEW.source AND e.target = NEW.target;
  INSERT INTO _gs_keep_row VALUES (NEW.graph_id, NEW.source, NEW.target);
  UPDATE _gs_graphs SET last_place = last_place + 1 WHERE id = NEW.graph_id;
  INSERT INTO _gs_admit_row VALUES (NEW.graph_id, NEW.weight, NEW.data);
  INSERT INTO _gs_claim_key VALUES (NEW.graph_id, NEW.source, NEW.target, NEW.key);
  INSERT INTO _gs_edge_rows (source, target, place, graph_id, flipped, revision, key, weight, data)
  VALUES (
    NEW.source, NEW.target, (SELECT last_place FROM _gs_graphs WHERE id = NEW.graph_id),
    NEW.graph_id, NEW.flipped, (SELECT revision FROM _gs_graphs WHERE id = NEW.graph_id),
    NEW.key, NEW.weight, nullif(json(NEW.data), '{}')
  );
  INSERT INTO _gs_merge VALUES (NEW.graph_id, NEW.source, NEW.target);
END;

-- Add a row between two names. Without `as_given`, a plain graph need not remember their order.
CREATE VIEW _gs_add_row AS
SELECT NULL AS graph, NULL AS source, NULL AS target, NULL AS key, NULL AS weight, NULL AS data,
  NULL AS as_given WHERE 0;
CREATE TRIGGER _gs_add_row_call INSTEAD OF INSERT ON _gs_add_row WHEN NEW.graph NOT NULL BEGIN
  SELECT RAISE(ABORT, 'loops are not allowed: source and target are the same node')
  WHERE NEW.source = NEW.target;
  INSERT INTO _gs_need_node VALUES ((SELECT id FROM _gs_graphs WHERE name = NEW.graph), NEW.source);
  INSERT INTO _gs_need_node VALUES ((SELECT id FROM _gs_graphs WHERE name = NEW.graph), NEW.target);
  INSERT INTO _gs_check_order
  SELECT NEW.source, NEW.target FROM _gs_graphs WHERE name = NEW.graph AND NOT directed
    AND NOT EXISTS (
      SELECT 1 FROM _gs_named_edges
      WHERE graph = NEW.graph AND source = NEW.source AND target = NEW.target
    );
  INSERT INTO _gs_append_row
  SELECT graph_id, CASE WHEN flipped THEN t ELSE s END, CASE WHEN flipped THEN s ELSE t END,
    flipped AND (NEW.as_given OR keeps_rows), NEW.key, NEW.weight, NEW.data
  FROM (
    SELECT g.id AS graph_id, g.keeps_rows AS keeps_rows, s.id AS s, t.id AS t,
      NOT g.directed AND coalesce((
        SELECT flipped FROM _gs_named_edges
        WHERE graph = NEW.graph AND source = NEW.source AND target = NEW.target
      ), NEW.source > NEW.target) AS flipped
    FROM _gs_graphs g CROSS JOIN _gs_nodes s CROSS JOIN _gs_nodes t
    WHERE g.name = NEW.graph AND s.graph_id = g.id AND s.name = NEW.source
      AND t.graph_id = g.id AND t.name = NEW.target
  );
END;

-- Give a row that stays in its edge another key. Setting the same one would rewrite the index.
CREATE VIEW _gs_rekey_row AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS place, NULL AS key WHERE 0;
CREATE TRIGGER _gs_rekey_row_call INSTEAD OF INSERT ON _gs_rekey_row WHEN (
  SELECT key IS NOT NEW.key OR typeof(key) <> typeof(NEW.key) FROM _gs_edge_rows
  WHERE source = NEW.source AND target = NEW.target AND place = NEW.place
) BEGIN
  INSERT INTO _gs_claim_key VALUES (NEW.graph_id, NEW.source, NEW.target, NEW.key);
  UPDATE _gs_edge_rows SET key = NEW.key
  WHERE source = NEW.source AND target = NEW.target AND place = NEW.place;
END;

-- Store a row's new values. It stays in its place, unless `flipped` is NULL, which means that its
-- new ends are not those of its edge.
CREATE VIEW _gs_store_row AS
SELECT NULL AS graph, NULL AS graph_id, NULL AS source_id, NULL AS target_id, NULL AS place,
  NULL AS flipped, NULL AS source, NULL AS target, NULL AS key, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_store_row_stay INSTEAD OF INSERT ON _gs_store_row WHEN NEW.flipped NOT NULL BEGIN
  INSERT INTO _gs_admit_row VALUES (NEW.graph_id, NEW.weight, NEW.data);
  INSERT INTO _gs_rekey_row VALUES (NEW.graph_id, NEW.source_id, NEW.target_id, NEW.place, NEW.key);
  UPDATE _gs_edge_rows SET flipped = NEW.flipped, weight = NEW.weight,
    data = nullif(json(NEW.data), '{}'),
    revision = (SELECT revision FROM _gs_graphs WHERE id = NEW.graph_id)
  WHERE source = NEW.source_id AND target = NEW.target_id AND place = NEW.place;
END;
CREATE TRIGGER _gs_store_row_leave INSTEAD OF INSERT ON _gs_store_row WHEN NEW.flipped IS NULL BEGIN
  DELETE FROM _gs_edge_rows
  WHERE source = NEW.source_id AND target = NEW.target_id AND place = NEW.place;
  INSERT INTO _gs_add_row
  VALUES (NEW.graph, NEW.source, NEW.target, NEW.key, NEW.weight, NEW.data, 1);
END;

-- Give a kept row new values, as gs_edge_rows would show them. With no `graph`, just remove it.
CREATE VIEW _gs_replace_row AS
SELECT NULL AS graph_id, NULL AS source_id, NULL AS target_id, NULL AS place,
  NULL AS graph, NULL AS source, NULL AS target, NULL AS key, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_replace_row_call INSTEAD OF INSERT ON _gs_replace_row
WHEN NEW.place NOT NULL BEGIN
  INSERT INTO _gs_store_row VALUES (
    NEW.graph, NEW.graph_id, NEW.source_id, NEW.target_id, NEW.place, (
      SELECT flipped FROM _gs_named_edges
      WHERE graph = NEW.graph AND source = NEW.source AND target = NEW.target
        AND +source_id = NEW.source_id AND +target_id = NEW.target_id
    ), NEW.source, NEW.target, NEW.key, NEW.weight, NEW.data
  );
END;

-- Replace the row of an edge that gs_edge_rows showed with the old values. Of equal rows, this
-- takes the one that was changed longest ago, and so not one that the same statement has made.
CREATE VIEW _gs_change_row AS
SELECT NULL AS graph_id, NULL AS source_id, NULL AS target_id,
  NULL AS old_source, NULL AS old_key, NULL AS old_weight, NULL AS old_data,
  NULL AS graph, NULL AS source, NULL AS target, NULL AS key, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_change_row_call INSTEAD OF INSERT ON _gs_change_row
WHEN NEW.source_id NOT NULL BEGIN
  INSERT INTO _gs_keep_row VALUES (NEW.graph_id, NEW.source_id, NEW.target_id);
  INSERT INTO _gs_replace_row VALUES (
    NEW.graph_id, NEW.source_id, NEW.target_id, (
      SELECT place FROM (
        SELECT place, min(revision) FROM _gs_edge_rows
        WHERE source = NEW.source_id AND target = NEW.target_id
          AND flipped = (SELECT name <> NEW.old_source FROM _gs_nodes WHERE id = NEW.source_id)
          AND +key IS NEW.old_key AND data IS NEW.old_data
          AND weight = NEW.old_weight AND typeof(weight) = typeof(NEW.old_weight)
      )
    ), NEW.graph, NEW.source, NEW.target, NEW.key, NEW.weight, NEW.data
  );
  INSERT INTO _gs_merge VALUES (NEW.graph_id, NEW.source_id, NEW.target_id);
END;

CREATE VIEW _gs_remove_edge AS SELECT NULL AS graph_id, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_remove_edge_call INSTEAD OF INSERT ON _gs_remove_edge BEGIN
  DELETE FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target;
  INSERT INTO _gs_merge VALUES (NEW.graph_id, NEW.source, NEW.target);
END;

-- Store an undirected edge from its other end, if that has become the smaller one.
CREATE VIEW _gs_orient AS SELECT NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_orient_check INSTEAD OF INSERT ON _gs_orient BEGIN
  INSERT INTO _gs_check_order
  SELECT s.name, t.name FROM _gs_nodes s, _gs_nodes t WHERE s.id = NEW.source AND t.id = NEW.target;
END;
CREATE TRIGGER _gs_orient_call INSTEAD OF INSERT ON _gs_orient
WHEN (SELECT name FROM _gs_nodes WHERE id = NEW.source)
  > (SELECT name FROM _gs_nodes WHERE id = NEW.target) BEGIN
  UPDATE _gs_edges SET source = NEW.target, target = NEW.source
  WHERE source = NEW.source AND target = NEW.target;
  UPDATE _gs_edge_data SET source = NEW.target, target = NEW.source
  WHERE source = NEW.source AND target = NEW.target;
  UPDATE _gs_edge_rows SET source = NEW.target, target = NEW.source, flipped = NOT flipped
  WHERE source = NEW.source AND target = NEW.target;
END;


CREATE TRIGGER _gs_edge_rows_insert INSTEAD OF INSERT ON gs_edge_rows BEGIN
  INSERT INTO _gs_revise VALUES (NEW.graph, NEW.graph, 1);
  INSERT INTO _gs_add_row
  VALUES (NEW.graph, NEW.source, NEW.target, NEW.key, NEW.weight, NEW.data, 1);
END;

CREATE TRIGGER _gs_edge_rows_update INSTEAD OF UPDATE ON gs_edge_rows
WHEN NOT (
  NEW.graph IS OLD.graph AND NEW.source IS OLD.source AND NEW.target IS OLD.target
  AND NEW.key IS OLD.key AND NEW.data IS OLD.data
  AND NEW.weight IS OLD.weight AND typeof(NEW.weight) = typeof(OLD.weight)
) BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, NEW.graph, 1);
  INSERT INTO _gs_change_row VALUES (
    (SELECT id FROM _gs_graphs WHERE name = OLD.graph),
    (SELECT source_id FROM _gs_named_edges
     WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target),
    (SELECT target_id FROM _gs_named_edges
     WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target),
    OLD.source, OLD.key, OLD.weight, OLD.data,
    NEW.graph, NEW.source, NEW.target, NEW.key, NEW.weight, NEW.data
  );
END;

CREATE TRIGGER _gs_edge_rows_delete INSTEAD OF DELETE ON gs_edge_rows BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, OLD.graph, 1);
  INSERT INTO _gs_change_row VALUES (
    (SELECT id FROM _gs_graphs WHERE name = OLD.graph),
    (SELECT source_id FROM _gs_named_edges
     WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target),
    (SELECT target_id FROM _gs_named_edges
     WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target),
    OLD.source, OLD.key, OLD.weight, OLD.data,
    NULL, NULL, NULL, NULL, NULL, NULL
  );
END;


-- Data with `_rows`, as another edge shows it, is shown as it is. The new edge is one row.
CREATE TRIGGER _gs_edges_insert INSTEAD OF INSERT ON gs_edges BEGIN
  INSERT INTO _gs_revise VALUES (NEW.graph, NEW.graph, 1);
  INSERT INTO _gs_check_data VALUES (NEW.data);
  SELECT RAISE(ABORT, 'there is such an edge already; gs_edge_rows takes a parallel row')
  FROM _gs_named_edges WHERE graph = NEW.graph AND source = NEW.source AND target = NEW.target;
  INSERT INTO _gs_add_row
  VALUES (NEW.graph, NEW.source, NEW.target, NULL, NEW.weight, json_remove(NEW.data, '$._rows'), 0);
  INSERT INTO _gs_edge_data (source, target, data)
  SELECT source_id, target_id, json(NEW.data) FROM _gs_named_edges
  WHERE json_type(NEW.data, '$._rows') NOT NULL
    AND graph = NEW.graph AND source = NEW.source AND target = NEW.target;
END;

-- What changes goes to each of the edge's rows. So if new data still has the same `_rows`, as after
-- json_set, the rows take only the attributes that differ from what the edge showed.
CREATE TRIGGER _gs_edges_update INSTEAD OF UPDATE ON gs_edges
WHEN NOT (
  NEW.graph IS OLD.graph AND NEW.source IS OLD.source AND NEW.target IS OLD.target
  AND NEW.data IS OLD.data AND NEW.weight IS OLD.weight AND typeof(NEW.weight) = typeof(OLD.weight)
) BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, NEW.graph, 1);
  INSERT INTO _gs_check_data VALUES (NEW.data);
  SELECT RAISE(ABORT, 'there is such an edge already; gs_edge_rows takes a parallel row')
  FROM _gs_named_edges WHERE graph = NEW.graph AND source = NEW.source AND target = NEW.target
    AND NOT (flipped AND NEW.source IS OLD.target AND NEW.target IS OLD.source)
    AND NOT (NEW.source IS OLD.source AND NEW.target IS OLD.target);
  SELECT RAISE(ABORT, 'this weight is the sum of several rows; change one of them in gs_edge_rows')
  FROM _gs_named_edges e CROSS JOIN _gs_graphs g
  WHERE e.graph = OLD.graph AND e.source = OLD.source AND e.target = OLD.target
    AND g.id = e.graph_id AND g.rule = 'sum' AND NEW.weight IS NOT OLD.weight
    AND (SELECT count(*) FROM _gs_edge_rows WHERE source = e.source_id AND target = e.target_id) > 1;
  INSERT INTO _gs_keep_row SELECT graph_id, source_id, target_id
  FROM _gs_named_edges WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target;
  INSERT INTO _gs_replace_row
  SELECT e.graph_id, r.source, r.target, r.place, e.graph,
    CASE WHEN r.flipped THEN NEW.target ELSE NEW.source END,
    CASE WHEN r.flipped THEN NEW.source ELSE NEW.target END,
    r.key,
    CASE WHEN NEW.weight IS OLD.weight AND r.weight <> OLD.weight THEN r.weight ELSE NEW.weight END,
    CASE
      WHEN NEW.data IS OLD.data THEN r.data
      WHEN json_type(NEW.data, '$._rows') IS NULL THEN NEW.data
      ELSE json_patch(
        json_patch(coalesce(r.data, '{}'), (
          SELECT json_group_object(o.key, NULL) FROM json_each(OLD.data) o WHERE NOT EXISTS (
            SELECT 1 FROM json_each(NEW.data) n
            WHERE n.key = o.key AND n.type = o.type AND n.value IS o.value
          )
        )),
        json_patch(NEW.data, (
          SELECT json_group_object(o.key, NULL) FROM json_each(OLD.data) o, json_each(NEW.data) n
          WHERE n.key = o.key AND n.type = o.type AND n.value IS o.value
        ))
      )
    END
  FROM _gs_named_edges e CROSS JOIN _gs_edge_rows r
  WHERE e.graph = OLD.graph AND e.source = OLD.source AND e.target = OLD.target
    AND r.source = e.source_id AND r.target = e.target_id
  ORDER BY r.place;
  INSERT INTO _gs_merge SELECT graph_id, source_id, target_id
  FROM _gs_named_edges WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target;
END;

CREATE TRIGGER _gs_edges_delete INSTEAD OF DELETE ON gs_edges BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, OLD.graph, 1);
  INSERT INTO _gs_remove_edge SELECT graph_id, source_id, target_id
  FROM _gs_named_edges WHERE graph = OLD.graph AND source = OLD.source AND target = OLD.target;
END;


CREATE VIEW _gs_linked_nodes AS
SELECT g.name AS graph, n.name AS node FROM _gs_graphs g CROSS JOIN _gs_nodes n
WHERE n.graph_id = g.id AND (
  EXISTS (SELECT 1 FROM _gs_edges WHERE source = n.id)
  OR EXISTS (SELECT 1 FROM _gs_edges WHERE target = n.id)
);

-- As in Python, adding a node again is harmless, and its data is merged in.
CREATE TRIGGER _gs_nodes_insert INSTEAD OF INSERT ON gs_nodes
WHEN NEW.data NOT NULL
  OR NOT EXISTS (SELECT 1 FROM gs_nodes WHERE graph = NEW.graph AND node = NEW.node) BEGIN
  INSERT INTO _gs_revise VALUES (NEW.graph, NEW.graph, 0);
  INSERT INTO _gs_check_data VALUES (NEW.data);
  INSERT INTO _gs_need_node SELECT id, NEW.node FROM _gs_graphs WHERE name = NEW.graph;
  UPDATE _gs_nodes SET data = nullif(coalesce(json_patch(data, NEW.data), json(NEW.data)), '{}')
  WHERE graph_id = (SELECT id FROM _gs_graphs WHERE name = NEW.graph) AND name = NEW.node;
  INSERT INTO _gs_log SELECT id, NEW.node, NULL FROM _gs_graphs WHERE name = NEW.graph;
END;

CREATE VIEW _gs_rename_node AS SELECT NULL AS graph_id, NULL AS id, NULL AS name WHERE 0;
CREATE TRIGGER _gs_rename_node_call INSTEAD OF INSERT ON _gs_rename_node BEGIN
  INSERT INTO _gs_check_name VALUES (NEW.name);
  SELECT RAISE(ABORT, 'the graph has a node of that name already')
  FROM _gs_nodes WHERE graph_id = NEW.graph_id AND name = NEW.name;
  UPDATE _gs_nodes SET name = NEW.name, spelling = NULL WHERE id = NEW.id;
  INSERT INTO _gs_orient
  SELECT e.source, e.target FROM _gs_graphs g CROSS JOIN _gs_edges e
  WHERE g.id = NEW.graph_id AND NOT g.directed AND e.source = NEW.id
  UNION ALL
  SELECT e.source, e.target FROM _gs_graphs g CROSS JOIN _gs_edges e
  WHERE g.id = NEW.graph_id AND NOT g.directed AND e.target = NEW.id;
  INSERT INTO _gs_log VALUES (NEW.graph_id, NEW.name, NULL);
END;

CREATE TRIGGER _gs_nodes_update INSTEAD OF UPDATE ON gs_nodes
WHEN NOT (NEW.graph IS OLD.graph AND NEW.node IS OLD.node AND NEW.data IS OLD.data) BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, NEW.graph, NEW.node IS NOT OLD.node AND EXISTS (
    SELECT 1 FROM _gs_linked_nodes WHERE graph = OLD.graph AND node = OLD.node
  ));
  INSERT INTO _gs_check_data VALUES (NEW.data);
  UPDATE _gs_nodes SET data = nullif(json(NEW.data), '{}')
  WHERE graph_id = (SELECT id FROM _gs_graphs WHERE name = OLD.graph) AND name = OLD.node;
  INSERT INTO _gs_log SELECT id, OLD.node, NULL FROM _gs_graphs WHERE name = OLD.graph;
  INSERT INTO _gs_rename_node SELECT g.id, n.id, NEW.node FROM _gs_graphs g CROSS JOIN _gs_nodes n
  WHERE NEW.node IS NOT OLD.node AND g.name = OLD.graph AND n.graph_id = g.id AND n.name = OLD.node;
END;

CREATE TRIGGER _gs_nodes_delete INSTEAD OF DELETE ON gs_nodes BEGIN
  INSERT INTO _gs_revise VALUES (OLD.graph, OLD.graph, EXISTS (
    SELECT 1 FROM _gs_linked_nodes WHERE graph = OLD.graph AND node = OLD.node
  ));
  INSERT INTO _gs_remove_edge
  SELECT g.id, e.source, e.target FROM _gs_graphs g CROSS JOIN _gs_nodes n CROSS JOIN _gs_edges e
  WHERE g.name = OLD.graph AND n.graph_id = g.id AND n.name = OLD.node AND e.source = n.id
  UNION ALL
  SELECT g.id, e.source, e.target FROM _gs_graphs g CROSS JOIN _gs_nodes n CROSS JOIN _gs_edges e
  WHERE g.name = OLD.graph AND n.graph_id = g.id AND n.name = OLD.node AND e.target = n.id;
  DELETE FROM _gs_nodes
  WHERE graph_id = (SELECT id FROM _gs_graphs WHERE name = OLD.graph) AND name = OLD.node;
  UPDATE _gs_graphs SET node_count = node_count - 1 WHERE name = OLD.graph;
  INSERT INTO _gs_log SELECT id, OLD.node, NULL FROM _gs_graphs WHERE name = OLD.graph;
END;
