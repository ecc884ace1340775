"""What an expression may say, and what it means."""

import random
import sqlite3
from contextlib import closing

import pytest
from support import edges_of

from graphstore.errors import ExpressionError

ROWS = [
    {"source": 1, "target": 2, "km": 7, "id": 10, "speed": 2, "class": "it's", "max speed": 0.1},
    {"source": 2, "target": 3, "km": 3, "id": 11, "speed": 0, "class": "50", "tags": [4, "x"]},
    {"source": 3, "target": 4, "km": 5, "id": 12, "class": "lane", "closed": True},
]


@pytest.fixture
def roads(store):
    return store.load("g", ROWS, weight_col="km", key_col="id", keep_all=True)


def both_ways(view):
    """The weights by look-ups, once they are known to be those in the arrays."""
    weights, matrix = edges_of(view), view.to_scipy().tocoo()
    assert sorted(matrix.data.tolist()) == sorted(weights.values())
    assert view.weight_counts().floats == sum(type(w) is float for w in weights.values())
    return list(weights.values())


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        (1, [1, 1, 1]),
        ("km / 2", [3.5, 1.5, 2.5]),
        ("KM + row.weight + id - key", [14, 6, 10]),
        ("-source * -target -- a comment", [2, 6, 12]),
        ('coalesce("max speed", [max speed], 0) + 0.2', [0.1 + 0.2, 0.2, 0.2]),
        ("0.30000000000000004", [0.1 + 0.2] * 3),
        ("9007199254740993 + source", [2**53 + 2, 2**53 + 3, 2**53 + 4]),
        ("iif(closed IS TRUE, 100, weight)", [7, 3, 100]),
        ("CASE WHEN class GLOB '[0-9]*' THEN CAST(class AS INT) ELSE 1 END", [1, 50, 1]),
        ("ifnull(json_extract(tags, '$[0]'), length(class))", [4, 4, 4]),
        ("ceil(sqrt(km)) + pow(2, :p)", [11.0, 10.0, 11.0]),
        ("class = 'it''s'", [1, 0, 0]),
        ("class LIKE 'L%' OR key IN (:keys)", [1, 0, 1]),
        ("class = 'LANE' COLLATE NOCASE", [0, 0, 1]),
        ("typeof(class) <> 'text' AND class * 2 > 1", [0, 0, 0]),
    ],
)
def test_weights(roads, weight, expected):
    found = both_ways(roads.view(weight=weight, params={"p": 3, "keys": [10, 99]}))
    assert repr(found) == repr(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(SELECT count(*) FROM _gs_nodes)", "subquery"),
        ("key IN (SELECT 1)", "subquery"),
        ("key IN gs_edges", "expected \\("),
        ("EXISTS (VALUES (1))", "subquery"),
        ("random()", "'random' is not allowed"),
        ("date('now')", "'date' is not allowed"),
        ("load_extension('x')", "not allowed"),
        ("gs_distance('g', 1, 2)", "not allowed"),
        ('"random"()', "no name"),
        ("CURRENT_TIME", "no name"),
        ("min(speed)", "cannot take 1"),
        ("1; DROP TABLE _gs_edges", "semicolon"),
        ("1) FROM sqlite_master --", "expected an operator"),
        ("sped", "did you mean 'speed'"),
        ('class = "track"', "Text takes single quotes"),
        ("other.speed", "row. or data."),
        ("data.key", "no name"),
        ("class = 'a", "never closed"),
        ("speed > :least", ":least has no value"),
        ("speed > ?", "expected a value"),
        ("", "found the end"),
        ("end + 1", "double quotes"),
        pytest.param("(" * 5000 + "1" + ")" * 5000, "too deeply", id="deep"),
        pytest.param("(" * 25 + "1" + " BETWEEN 0 AND 1)" * 25, "too long", id="doubling"),
    ],
)
@pytest.mark.parametrize("keyword", ["weight", "where"])
def test_what_is_refused_stores_nothing(store, roads, keyword, text, words):
    with pytest.raises(ExpressionError, match=words):
        store.create_view("v", "g", **{keyword: text})
    assert store.views() == []


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"weight": "km / speed", "where": "speed NOT NULL"}, r"2 to 3 \(key 11\): it is NULL"),
        ({"weight": "speed"}, "3 to 4 .*NULL"),
        ({"weight": "class * 2", "only": [2, 3]}, "2 to 3 .*the text '50' is no number"),
        ({"weight": "class", "avoid": 2, "reverse": True}, "3 to 4 .*'lane', which is no finite"),
        ({"weight": "iif(key = 12, 1e308 * 10, 1)"}, "3 to 4 .*inf, which is no finite"),
        ({"where": "class", "only": [3, 4]}, "3 to 4 .*the text 'lane'"),
        ({"where": "json_extract(class, '$')", "only": [3, 4]}, "3 to 4 .*malformed JSON"),
    ],
)
def test_a_row_with_no_usable_value_is_named(store, roads, keywords, words):
    view = roads.view(**keywords)
    for call in (
        lambda: list(view.iteredges()),
        lambda: store.run(view, "components"),
        lambda: store.create_view("v", view),
    ):
        with pytest.raises(ExpressionError, match=words):
            call()
    assert (store.results(), store.views()) == ([], [])


def test_a_name_with_two_meanings(store):
    rows = [{"u": 1, "v": 2, "cost": 5, "key": 7, "weight": 9}]
    graph = store.load("g", rows, weight_col="cost", keep_all=True)
    for name in ("key", "weight"):
        with pytest.raises(ExpressionError, match=f"write row.{name} or data.{name}"):
            graph.view(weight=name)
    assert both_ways(graph.view(weight="data.key * data.weight + row.weight")) == [68]


def test_the_loaded_column_keeps_its_name_under_another_weight(roads):
    assert both_ways(roads.view(weight="10").view(weight="weight + km")) == [17, 13, 15]


def test_a_note_counts_the_rows_that_were_dropped_for_a_missing_attribute(store, roads, notes):
    assert store.run(roads.view(where="NOT closed OR speed > 1"), "mst").row_count == 1
    assert "leaves out 2 rows for which `where=` is NULL" in notes.text


def test_a_parameter_is_only_a_value(roads):
    view = roads.view(where="class = :c", params={"c": "x' OR 1 --"})
    assert (view.e(), view.v()) == (0, 4)


def random_expression(chance, depth):
    if not depth:
        return chance.choice(["a", "b", "c", "a", "b", "0", "1", "2", "2.0", "0.1", "NULL", "-3"])
    shapes = [f"({{}} {op} {{}})" for op in ("+", "-", "*", "%", "<", ">=", "=", "<>", "IS", "&")]
    shapes += ["{} AND {}", "{} OR {}", "NOT {}", "- {}", "{} + {} * {}", "{} < {} = {}"]
    shapes += ["abs({})", "round({})", "min({}, {})", "max({}, {}, {})", "coalesce({}, {})"]
    shapes += ["{} IS NOT {}", "{} NOTNULL", "{} IS FALSE", "{} NOT IN (1, 2.0)", "{} IN (0, {})"]
    shapes += ["CASE WHEN {} THEN {} ELSE {} END", "CASE {} WHEN {} THEN {} END", "nullif({}, {})"]
    shapes += ["({}) NOT BETWEEN ({}) AND ({})", "CAST({} AS INTEGER)"]
    shape = chance.choice(shapes)
    parts = [random_expression(chance, chance.randrange(depth)) for _ in range(shape.count("{}"))]
    return shape.format(*parts)


@pytest.mark.parametrize("seed", range(4))
def test_random_expressions_mean_what_they_mean_to_sqlite(store, seed):
    chance = random.Random(seed)
    pools = [[0, 1, 2, -7], [0.0, 1.0, 2.5, -0.1, None], [None, 1, 1.0, 3, 0.5]]
    rows = [(number + 1, *map(chance.choice, pools)) for number in range(40)]
    table = [dict(zip(("target", "a", "b", "c"), row, strict=True), source=0) for row in rows]
    graph = store.load("g", table, unweighted=True, keep_all=True)
    with closing(sqlite3.connect(":memory:")) as judge:
        judge.execute("CREATE TABLE t (target, a, b, c)")
        judge.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", rows)
        for _ in range(120):
            text = f"coalesce({random_expression(chance, 3)}, 77)"
            expected = [row[0] for row in judge.execute(f"SELECT {text} FROM t")]
            found = both_ways(graph.view(weight=text))
            assert [(w, type(w)) for w in found] == [(w, type(w)) for w in expected], text


def test_a_note_tells_of_text_that_is_compared_with_a_number(roads, notes):
    assert (roads.view(where="class = '50' OR speed = 50").e(), "is text" in notes.text) == (
        1,
        False,
    )
    assert roads.view(where="class IN (:c)", params={"c": [50]}).e() == 0
    assert "'class' is text, and is compared with a number" in notes.text


def test_networkx_knows_the_weight_by_its_own_name(roads):
    assert roads.to_networkx().edges[3, 4] == {
        "weight": 5,
        "km": 5,
        "class": "lane",
        "closed": True,
    }
    assert "km" not in roads.view(weight=1).to_networkx().edges[3, 4]
