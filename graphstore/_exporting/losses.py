"""What a format cannot hold of a graph. It is said, and never dropped in silence."""

from collections.abc import Iterator

from graphstore._common.messages import count, quoted
from graphstore._common.values import PLAIN_INTEGER
from graphstore._exporting.tables import Shape
from graphstore._formats.writers.output import OutputTable
from graphstore._formats.writers.registry import GRAPH_FORMATS
from graphstore._storage.graphs import scans
from graphstore._storage.graphs.reader import Reader


def losses(reader: Reader, shape: Shape, output: OutputTable, format: str) -> Iterator[str]:
    db, info = reader.db, reader.info()
    if info.key_name is not None and "key" not in output.columns:
        yield "edges have no keys; `rows=True` exports each row with its key"
    if shape.lone and format not in GRAPH_FORMATS:
        yield (
            f"this format cannot hold {count(shape.lone, 'node')} with no edge, such as "
            f"{quoted(shape.first_lone)}; "
            "GraphML can, and `nodes=True` exports the nodes by themselves"
        )
    if format == "dot" and (output.json_columns or scans.has_node_data(db, info)):
        yield "DOT is written without attributes; GraphML keeps them"
    if format not in GRAPH_FORMATS and scans.has_node_data(db, info):
        yield (
            "this format cannot hold the nodes' attributes; GraphML can, "
            "and `nodes=True` exports them"
        )
    if not info.directed and format not in (*GRAPH_FORMATS, "parquet"):
        yield "this format does not say that the graph is undirected; load it with `directed=False`"
    kinds, typed = output.types[0], format in ("json", "jsonl", "geojson", "node-link", "parquet")
    if "blob" in kinds or not (typed or kinds <= {"integer"} or kinds == {"text"}):
        yield "this format may not keep the types of the node names"
    elif not typed and kinds == {"text"}:
        names = (row[0].removesuffix(".0") for row in reader.scan_nodes())
        if all(map(PLAIN_INTEGER.fullmatch, names)):
            yield (
                "the node names are text that looks like integers; load it with `node_type='text'`"
            )
