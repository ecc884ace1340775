"""Roads and orders, with a graph that follows the roads."""

import sqlalchemy as sa
from alembic import op

from graphstore import GraphStore

revision = "1"
down_revision = None


def upgrade():
    op.create_table(
        "roads",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("source", sa.String, nullable=False),
        sa.Column("target", sa.String, nullable=False),
        sa.Column("minutes", sa.Integer, nullable=False),
        sa.Column("name", sa.String),
    )
    op.create_table(
        "orders",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("town", sa.String, nullable=False),
    )
    store = GraphStore(op.get_bind())
    store.load("map", table="roads", follow=True, weight_col="minutes", keep="name", directed=False)
