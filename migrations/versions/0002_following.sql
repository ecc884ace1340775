-- The steps that the triggers on a followed table call, written as in 0002_writes.sql. None of them
-- can refuse, because a row that cannot be an edge must never fail the application's write.
-- graphstore/_storage/following/triggers.py writes the triggers themselves.


CREATE VIEW _gs_drop_row AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS key WHERE 0;
CREATE TRIGGER _gs_drop_row_call INSTEAD OF INSERT ON _gs_drop_row BEGIN
  UPDATE _gs_graphs SET revision = revision + 1, revision_token = random(), stamp = random()
  WHERE id = NEW.graph_id;
  DELETE FROM _gs_edge_rows WHERE source = NEW.source AND target = NEW.target AND +key = NEW.key;
  INSERT INTO _gs_merge VALUES (NEW.graph_id, NEW.source, NEW.target);
END;

-- Forget a row of the table. One whose key is NULL is known by its ends.
CREATE VIEW _gs_forget_row AS
SELECT NULL AS graph_id, NULL AS key, NULL AS source, NULL AS target WHERE 0;
CREATE TRIGGER _gs_forget_row_kept INSTEAD OF INSERT ON _gs_forget_row
WHEN EXISTS (SELECT 1 FROM _gs_edge_rows WHERE key = NEW.key AND graph_id = NEW.graph_id) BEGIN
  INSERT INTO _gs_drop_row VALUES (
    NEW.graph_id,
    (SELECT source FROM _gs_edge_rows WHERE key = NEW.key AND graph_id = NEW.graph_id),
    (SELECT target FROM _gs_edge_rows WHERE key = NEW.key AND graph_id = NEW.graph_id),
    NEW.key
  );
END;
CREATE TRIGGER _gs_forget_row_left_out INSTEAD OF INSERT ON _gs_forget_row BEGIN
  DELETE FROM _gs_left_out WHERE id = (
    SELECT id FROM _gs_left_out WHERE graph_id = NEW.graph_id AND key IS NEW.key
      AND (key NOT NULL OR (source IS NEW.source AND target IS NEW.target))
  );
END;

-- End the adding of a row. The first row of an edge has nothing to merge with, which saves much.
CREATE VIEW _gs_merge_row AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS weight, NULL AS is_first WHERE 0;
CREATE TRIGGER _gs_merge_row_first INSTEAD OF INSERT ON _gs_merge_row WHEN NEW.is_first BEGIN
  INSERT INTO _gs_edges (source, target, weight) VALUES (NEW.source, NEW.target, NEW.weight);
  UPDATE _gs_graphs SET edge_count = edge_count + 1,
    negative_count = negative_count + (NEW.weight < 0),
    float_count = float_count + (typeof(NEW.weight) = 'real')
  WHERE id = NEW.graph_id;
  INSERT INTO _gs_log VALUES (
    NEW.graph_id,
    (SELECT name FROM _gs_nodes WHERE id = NEW.source),
    (SELECT name FROM _gs_nodes WHERE id = NEW.target)
  );
END;
CREATE TRIGGER _gs_merge_row_later INSTEAD OF INSERT ON _gs_merge_row WHEN NOT NEW.is_first BEGIN
  INSERT INTO _gs_merge VALUES (NEW.graph_id, NEW.source, NEW.target);
END;

-- Store a row between two node ids.
CREATE VIEW _gs_link_row AS
SELECT NULL AS graph_id, NULL AS source, NULL AS target, NULL AS flipped, NULL AS place,
  NULL AS key, NULL AS weight, NULL AS data WHERE 0;
CREATE TRIGGER _gs_link_row_call INSTEAD OF INSERT ON _gs_link_row BEGIN
  INSERT INTO _gs_edge_rows (source, target, place, graph_id, flipped, revision, key, weight, data)
  VALUES (
    NEW.source, NEW.target, NEW.place, NEW.graph_id, NEW.flipped, 0, NEW.key, NEW.weight, NEW.data
  );
  INSERT INTO _gs_merge_row VALUES (
    NEW.graph_id, NEW.source, NEW.target, NEW.weight,
    NOT EXISTS (SELECT 1 FROM _gs_edges WHERE source = NEW.source AND target = NEW.target)
  );
END;

-- Take a row of the table in, or else list it with its `problem`. A row that was changed keeps its
-- `place`. `flipped` says that its target is the smaller end of an undirected edge.
CREATE VIEW _gs_take_row AS
SELECT NULL AS graph_id, NULL AS place, NULL AS key, NULL AS source, NULL AS target, NULL AS weight,
  NULL AS data, NULL AS flipped, NULL AS problem WHERE 0;
CREATE TRIGGER _gs_take_row_left_out INSTEAD OF INSERT ON _gs_take_row
WHEN NEW.problem NOT NULL BEGIN
  INSERT INTO _gs_forget_row SELECT NEW.graph_id, NEW.key, NULL, NULL WHERE NEW.key NOT NULL;
  INSERT INTO _gs_left_out (graph_id, key, reason, source, target, weight)
  VALUES (NEW.graph_id, NEW.key, NEW.problem, NEW.source, NEW.target, NEW.weight);
END;
CREATE TRIGGER _gs_take_row_kept INSTEAD OF INSERT ON _gs_take_row WHEN NEW.problem IS NULL BEGIN
  INSERT INTO _gs_forget_row VALUES (NEW.graph_id, NEW.key, NULL, NULL);
  UPDATE _gs_graphs SET revision = revision + 1, revision_token = random(), stamp = random(),
    last_place = last_place + 1
  WHERE id = NEW.graph_id;
  INSERT INTO _gs_need_node VALUES (NEW.graph_id, NEW.source);
  INSERT INTO _gs_need_node VALUES (NEW.graph_id, NEW.target);
  INSERT INTO _gs_link_row VALUES (
    NEW.graph_id,
    (SELECT id FROM _gs_nodes WHERE graph_id = NEW.graph_id
       AND name = CASE WHEN NEW.flipped THEN NEW.target ELSE NEW.source END),
    (SELECT id FROM _gs_nodes WHERE graph_id = NEW.graph_id
       AND name = CASE WHEN NEW.flipped THEN NEW.source ELSE NEW.target END),
    NEW.flipped, coalesce(NEW.place, (SELECT last_place FROM _gs_graphs WHERE id = NEW.graph_id)),
    NEW.key, NEW.weight, NEW.data
  );
END;
