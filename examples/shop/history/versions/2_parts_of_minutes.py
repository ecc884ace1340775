"""Times with decimals. SQLite can change a column's type only by rebuilding its table."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade():
    with op.batch_alter_table("roads") as roads:
        roads.alter_column("minutes", type_=sa.Float, existing_nullable=False)
