import datetime

import openpyxl
import pytest
from imported_samples import EXAMPLES, TERMINALS, same
from sympy import Rational

import symrel as sr


def workbook(folder, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def rows_of(name):
    lines = (EXAMPLES / "three_bus" / f"{name}.csv").read_text().splitlines()
    return [[float(a) if a[0].isdigit() else a for a in line.split(",")] for line in lines]


def test_the_sheets_of_a_workbook_are_the_tables_of_one_model(tmp_path):
    sheets = {name: [["Study 7"], [], *rows_of(name)] for name in ("lines", "loads", "units")}
    path = workbook(tmp_path, Cover=[["Three buses"]], **sheets)
    assert same(sr.load(path), sr.load(EXAMPLES / "three_bus"))


def test_a_skipped_sheet_of_numbers_is_named(tmp_path):
    links = [["from", "to", "availability"], ["S", "T", 0.5]]
    path = workbook(tmp_path, Links=links, Knoten=[["Ort", "Wert"], ["S", 0.9]])
    assert sr.load(path, **TERMINALS).source == "not read: Knoten"


def test_a_hidden_sheet_is_read_only_if_it_is_named(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    header = ["from", "to", "availability"]
    path = workbook(tmp_path, hide, New=[header, ["S", "T", 0.5]], Old=[header, ["S", "T", 0.25]])
    assert sr.load(path, **TERMINALS).availability() == Rational(1, 2)
    assert sr.load(path, sheets="old", **TERMINALS).availability() == Rational(1, 4)
    with pytest.raises(sr.ModelError, match="no sheet 'Newer'"):
        sr.load(path, sheets=["Newer"], **TERMINALS)


def test_cells_mean_what_the_spreadsheet_shows(tmp_path):
    def change(book):
        book["A"]["B2"].number_format = "0.0%"
        book["A"].merge_cells("C2:C3")

    rows = [
        ["name", "FOR (%)", "MTTR"],
        [7, 0.02, datetime.time(7, 30)],
        [8, 0.1 + 0.2, None],
        [9, "1,5", datetime.timedelta(hours=30)],
    ]
    parts = sr.load(workbook(tmp_path, change, A=rows), structure="series").parts
    assert [each.name for each in parts] == ["7", "8", "9"]
    assert [each.unavailability() * 1000 for each in parts] == [20, 3, 15]
    assert [each.mean_down_time() * 8760 * 2 for each in parts] == [15, 15, 60]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=1/4", "no saved value"), (datetime.date(2024, 5, 1), "a date"), ("#DIV/0!", "#DIV/0!")],
)
def test_a_cell_that_holds_no_number_is_refused(cell, message, tmp_path):
    path = workbook(tmp_path, Links=[["from", "to", "lambda"], [], ["S", "T", cell]])
    with pytest.raises(sr.ModelError, match=rf"book.xlsx\[Links\]:3: .*{message}"):
        sr.load(path, **TERMINALS)
