"""Mistakes that are easy to make get a note or a clear error, and never a silent wrong answer."""

import pathlib

import openpyxl
import pytest
from support import ENGINES, write

from graphstore import errors


def test_a_gap_leaves_a_column_numbers_and_a_word_gets_a_note(store, notes):
    rows = ["a,b,1,10,1", "b,c,1,n/a,2", "c,d,1,9.5,3", "d,e,1,#N/A,soon"]
    graph = store.load(
        "g", write("from,to,cost,hours,day\n" + "\n".join(rows), "g.csv"), keep_all=True
    )
    assert graph.edge_data("a", "b") == {"hours": 10, "day": "1"}
    assert graph.edge_data("b", "c") == {"day": "2"}
    assert graph.load_summary.notes == [
        "'g.csv': column 'day' is kept as text, because 'soon' is no number"
    ]


@pytest.mark.parametrize("has_a_third_sheet", [False, True])
def test_the_sheet_of_nodes_is_found(store, has_a_third_sheet):
    book = openpyxl.Workbook()
    sheets = {"Lanes": [["from", "to"], ["a", "b"]], "Sites": [["Site name", "size"], ["a", 3]]}
    sheets |= {"Staff": [["name", "age"], ["Ada", 36]]} if has_a_third_sheet else {}
    for title, rows in sheets.items():
        for row in rows:
            (book[title] if title in book else book.create_sheet(title)).append(row)
    book.save("b.xlsx")
    column = "site name" if has_a_third_sheet else None
    assert store.load("g", "b.xlsx", nodes="b.xlsx", node_col=column).node_data("a") == {"size": 3}


@pytest.mark.parametrize("engine", ENGINES)
def test_supplies_and_bounds_in_any_letter_case(store, engine):
    edges = [
        {"from": "a", "to": "b", "cost": 1, "Capacity": 9},
        {"from": "a", "to": "b", "cost": 5, "Capacity": 9, "Lower": 1},
    ]
    nodes = [{"node": "a", "Supply": 4}, {"node": "b", "Supply": -4}]
    store.load("g", edges, nodes=nodes, keep_all=True)
    assert store.run("g", "min-cost-flow", engine=engine).value == 3 * 1 + 5


def test_a_critical_path_over_merged_rows(store, notes):
    graph = store.load("g", [("a", "b", 1), ("a", "b", 4), ("b", "c", 2)], keep_all=True)
    assert store.run(graph.view(duplicates="max"), "longest-path").value == 6
    assert "merged" not in notes.text
    result = store.run(graph, "longest-path")
    assert "use `duplicates='max'` in a view" in notes.text
    assert result.path() == result.path("c") == ["a", "b", "c"]
    with pytest.raises(errors.UsageError, match="only paths from 'a' to 'c'"):
        result.path("b")


def test_one_result_that_cannot_refresh_holds_up_no_other(store):
    graph = store.load("g", [(1, 2)])
    store.run(graph, "toposort", name="a")
    store.run(graph, "degree", name="b")
    graph.add_edge((2, 1))
    with pytest.raises(errors.CycleError):
        store.refresh()
    assert [result.stale for result in store.results()] == [True, False]


def test_an_edit_by_sql_that_matches_nothing(store, notes):
    store.load("g", [(1, 2), (2, 3)], directed=False)
    delete = "DELETE FROM gs_edges WHERE graph = 'g' AND source = ? AND target = ?"
    store.sql(delete, [1, 2], write=True)
    assert "changed nothing" not in notes.text
    store.sql(delete, [3, 2], write=True)
    assert "changed nothing" in notes.text


def test_ids_that_may_be_no_nodes(store, notes):
    store.load("g", [(1, 2), (2, 3)])
    store.run("g", "sssp", source=1, targets=pathlib.Path(write("id,x,y\n2,0.5,0.5\n")))
    assert "the nodes are taken from column 'id'" in notes.text


def test_a_name_with_blanks_is_suggested_in_its_quotes(store):
    graph = store.load("g", [{"from": 1, "to": 2, "cost": 1, "lead time": 2}], keep_all=True)
    with pytest.raises(errors.ExpressionError, match='write "lead time"'):
        graph.view(weight="leadtime")


def test_a_table_goes_by_its_name(store):
    with pytest.raises(errors.UsageError, match="the name of a table"):
        store.load("g", table=object())
