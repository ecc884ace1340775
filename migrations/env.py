"""Runs the migrations on the connection that graphstore hands over, or on alembic.ini's file."""

from alembic import context
from sqlalchemy import Connection, create_engine

from graphstore._storage.format.migrate import VERSION_TABLE
from graphstore._storage.format.schema import is_ours, metadata


def run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        version_table=VERSION_TABLE,
        version_table_pk=False,  # A key would add an index whose name does not start with _gs_.
        include_name=is_ours,
    )
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with create_engine(context.config.get_main_option("sqlalchemy.url", "")).begin() as opened:
        run(opened)
