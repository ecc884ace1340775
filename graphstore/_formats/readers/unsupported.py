"""Files that are recognised but not read. Each is refused by name, with a way to convert it."""

import re

from graphstore._formats.text.decoding import marked_encoding
from graphstore._formats.text.source import OTHER_WORKBOOK, InputFile
from graphstore.errors import LoadError

_AS_CSV = "save its edges as CSV or GraphML, and load that"
_BY_GEPHI = "open it in Gephi, export it as GEXF, and load that"
_BY_OGR = "convert it with: ogr2ogr lines.geojson FILE"
_BY_OSMNX = "build its graph with OSMnx, and load the GraphML that this saves"

_BYTES = {
    rb"\xd0\xcf\x11\xe0": OTHER_WORKBOOK,
    rb"(?s)SQLite format 3\x00.{52}GPKG": f"is a GeoPackage; {_BY_OGR}",
    rb"SQLite format 3\x00": (
        "is an SQLite database; open it as the store, and load its rows with `table=` or `query=`"
    ),
    rb"(?s).{257}ustar": "is a tar archive; unpack it, and name the file with the edges",
    rb"7z\xbc\xaf|Rar!\x1a": "is an archive that cannot be read directly; unpack it first",
    rb"ARROW1\x00": "is an Arrow or Feather file; save it as Parquet, and load that",
    rb"\x80[\x02-\x05]": "is a pickle; unpickle it yourself, and give the object to store.load",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "is a document or a picture, not a list of edges",
    rb"\x00\x00\x27\x0a": f"is a shapefile; {_BY_OGR}",
    rb"(?s).{6}OSMHeader": f"is OpenStreetMap's PBF; {_BY_OSMNX}",
    rb"\x93NUMPY": "is a NumPy array; give store.load what numpy.load returns",
    rb"MATLAB \d|\x89HDF": "is a MATLAB or HDF5 file; save its matrix with scipy.io.mmwrite",
    rb"RD[XA][23]\n|X\n\x00\x00": "is R's own format; save its edges with write.csv",
}
_TEXT = {
    r"(?s)\s*<.{0,1000}<osm\b|\s*<osm\b": f"is OpenStreetMap's XML; {_BY_OSMNX}",
    r"(?s)\s*(<.{0,1000})?<(kml|gpx)\b": f"is KML or GPX; {_BY_OGR}",
    r"(?s)\s*<.{0,1000}XGMML": "is XGMML; export it from Cytoscape as GraphML, and load that",
    r"(?i)\s*<(\?xml|!doctype|html)": f"is XML or HTML, but neither GraphML nor GEXF; {_AS_CSV}",
    r"(?:\s|//.*|#.*)*+(strict\s+)?(di)?graph\b[^\n,;]*\s*\{": (
        f"is in Graphviz's DOT language; {_AS_CSV}"
    ),
    r"\s*(graph|flowchart) (TD|TB|BT|LR|RL)\b": f"is a Mermaid diagram; {_AS_CSV}",
    r"nodedef>": f"is Gephi's GDF; {_BY_GEPHI}",
    r"(?i)\s*dl\b[\s,]+n[rcm]?\s*=": f"is UCINET's DL; {_BY_GEPHI}",
    r"(?i)\s*\*(node|tie) data": f"is NetDraw's VNA; {_BY_GEPHI}",
    r'\s*\(tlp\s+"': f"is Tulip's TLP; {_BY_GEPHI}",
    r"(?:\s|#.*)*+LEDA\.GRAPH": "is LEDA's format; read it with networkx.read_leda, and load that",
    r"(?s)\s*NAME\s*:.{0,2000}\nDIMENSION\s*:": "is TSPLIB; load the graph of tsplib95.load",
    r"(?i)33D32945 STP": f"is SteinLib's STP; {_AS_CSV}",
    r">>(di)?(graph6|sparse6)<<": "is graph6; read it with NetworkX, and load that graph",
    r"(?:\s|#.*)*+(@prefix |<\w+:\S+> +<\w+:\S+> .*\.\s)": (
        "is RDF; select each subject and object as CSV, and load that"
    ),
    r"version https://git-lfs": "is a Git LFS pointer; fetch the real file with `git lfs pull`",
}
_SUFFIXES = {
    ".tgf": "is in the Trivial Graph Format; save it from yEd as GraphML, and load that",
    **dict.fromkeys((".g6", ".s6"), "is graph6; read it with NetworkX, and load that graph"),
}


def refuse_by_bytes(source: InputFile) -> None:
    for magic, what in _BYTES.items():
        if re.match(magic, source.head):
            raise LoadError(f"{source.label} {what}")
    is_wide = source.encoding or marked_encoding(source.head)
    if source.head.count(0) > len(source.head) / 500 and not is_wide:
        raise LoadError(
            f"{source.label} is not text, nor a format that graphstore reads; {_AS_CSV}"
        )


def refuse_by_text(source: InputFile) -> None:
    if source.suffix in _SUFFIXES:
        raise LoadError(f"{source.label} {_SUFFIXES[source.suffix]}")
    for pattern, what in _TEXT.items():
        if re.match(pattern, source.text.head[:10_000]):
            raise LoadError(f"{source.label} {what}")
