"""The second format."""

from alembic import op

revision = "0002"
down_revision = "0001"

STATEMENTS = """
ALTER TABLE _gs_graphs ADD COLUMN token INTEGER;
ALTER TABLE _gs_graphs ADD COLUMN revision_token INTEGER;
ALTER TABLE _gs_graphs ADD COLUMN rule TEXT;
ALTER TABLE _gs_graphs ADD COLUMN weight_name TEXT;
ALTER TABLE _gs_graphs ADD COLUMN data TEXT;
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
"""


def upgrade() -> None:
    for statement in STATEMENTS.split(";")[:-1]:
        op.get_bind().exec_driver_sql(statement.strip())
