"""${message}"""

from alembic import op

revision = "${up_revision}"
down_revision = "${down_revision}"

STATEMENTS = """
"""


def upgrade() -> None:
    for statement in STATEMENTS.split(";")[:-1]:
        op.get_bind().exec_driver_sql(statement.strip())
