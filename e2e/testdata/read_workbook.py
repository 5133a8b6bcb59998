"""Prints what openpyxl finds in a workbook, as JSON."""

import json
import sys
import warnings
from typing import TypedDict

import openpyxl
from openpyxl.cell import Cell as StoredCell
from openpyxl.worksheet.worksheet import Worksheet


class Cell(TypedDict):
    kind: str  # openpyxl's: s for text, n for a number, d for a date, f for a formula; empty for a blank
    text: str
    number: float
    format: str
    indent: int
    link: str


class Row(TypedDict):
    cells: list[Cell]
    level: int
    hidden: bool


class Sheet(TypedDict):
    name: str
    rows: list[Row]
    widths: list[float]
    frozen: str
    filter: str
    repeated: str
    summaries_below: bool


def read_cell(cell: StoredCell) -> Cell:
    kind = "" if cell.value is None else cell.data_type
    return Cell(
        kind=kind,
        text=str(cell.value) if kind else "",
        number=cell.value if kind == "n" else 0,
        format=cell.number_format,
        indent=int(cell.alignment.indent),
        link=cell.hyperlink.location if cell.hyperlink else "",
    )


def read_sheet(sheet: Worksheet) -> Sheet:
    rows = []
    for line, cells in enumerate(sheet.iter_rows(), 1):
        shape = sheet.row_dimensions[line]
        rows.append(Row(cells=[read_cell(cell) for cell in cells], level=shape.outline_level, hidden=shape.hidden))

    return Sheet(
        name=sheet.title,
        rows=rows,
        widths=[column.width for column in sheet.column_dimensions.values()],
        frozen=sheet.freeze_panes or "",
        filter=sheet.auto_filter.ref or "",
        repeated=sheet.print_title_rows or "",
        summaries_below=sheet.sheet_properties.outlinePr.summaryBelow,
    )


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)  # how openpyxl tells of a part that it drops
    json.dump([read_sheet(sheet) for sheet in openpyxl.load_workbook(sys.argv[1])], sys.stdout)
