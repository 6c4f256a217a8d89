"""A saved table as columns of numbers: data for a formula, or the points of a curve."""

import os
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...advice import Advice
from ...arrays import Floats
from ...errors import ParseError
from ..meaning.outcomes import Place
from ..reading import Formula
from ..typos import shorten
from . import headings
from .cells import NO_VALUE, is_number, read_column
from .columns import column_names, without_row_numbers
from .curves import curve_through
from .files import decode, file_bytes
from .frame import MAX_TITLE_ROWS, without_units
from .grid import framed
from .rows import Row, first_lines, rows_of

File: TypeAlias = os.PathLike[str] | bytes | bytearray | memoryview
_UNHEADED = "y"
_TRUTHS = {"true": "1", "false": "0"}


def read_curve_file(source: File) -> Formula:
    """Two columns, x and the heights."""
    text, notes = decode(file_bytes(source))
    frame, separator = framed(text, notes)
    names = column_names(frame)
    columns = without_row_numbers(frame, names)
    if len(columns) > 2:
        columns = [it for it in columns if any(map(is_number, _cells(frame.rows, it)))]
    if len(columns) != 2:
        raise ParseError(
            f"A curve has two columns of numbers, but this table has {len(columns)}. "
            f"{Advice.TWO_COLUMNS} With decimal commas, separate the cells by semicolons."
        )
    if headings.has_heights_first(*(names[it] for it in columns)):
        notes.append("The heights are read from the first column.")
        columns.reverse()

    def place(index: int) -> str:
        return f"{frame.unit} {frame.rows[index].line}"

    x, y = (_numbers(_cells(frame.rows, it), place, notes, separator) for it in columns)
    return curve_through(x, y, place, dict.fromkeys(notes))


def read_columns(source: File) -> dict[str, Floats]:
    """Each column under the name in its header, with NaN for a cell that is no number.

    With no header they are y, or y1, y2, and so on. An empty row among the data is a row of NaN.
    """
    text, _ = decode(file_bytes(source))
    rows, separator = _rows(text)
    header, data = _header_and_data(without_units(rows, []))
    above = [row.line for row in rows if row.line < data[0].line]
    rows = _with_empty_rows(data, text, above[-1] + 1 if header else data[0].line)

    def place(index: int) -> str:
        return f"row {rows[index].line}"

    return {
        name: _numbers(_cells(rows, index), place, [], separator)
        for index, name in _named_columns(header, rows).items()
    }


def _rows(text: str) -> tuple[list[Row], str]:
    """As `rows_of`, which always looks for a separator; but this table may be a single column."""
    if re.match(r"(?!sep=)[^,;\r\n]+[,;][\r\n]", text):
        text = re.sub(r"[,;](?=[\r\n]|$)", "", text)
    lines = [line.strip(' "') for line in first_lines(text)]
    start = next((index for index, line in enumerate(lines) if is_number(line)), len(lines))
    # Under a header of one name, a comma can only be a decimal comma.
    header, cells = lines[:start][-1:], lines[start:]
    is_cut = any(re.search("[,;\t|]", line) for line in header or cells)
    if not (is_cut or text.startswith("sep=")) and 2 * sum(map(is_number, cells)) > len(cells):
        return rows_of(text, "\t")
    return rows_of(text)


def _header_and_data(rows: list[Row]) -> tuple[list[str], list[Row]]:
    top = rows[:MAX_TITLE_ROWS]
    width = max((len(row.cells) for row in top[-3:]), default=0)

    def is_data(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return any(map(is_number, filled)) and (len(row.cells) >= width or is_number(filled[0]))

    start = next((index for index, row in enumerate(top) if is_data(row)), None)
    if start is None:
        raise ParseError("The table holds no numbers. Give a header, and a row for each value.")
    # A title is narrower than the header, or stands apart. What lies under the header is data.
    counts = [sum(map(bool, row.cells)) for row in top[:start]]
    if not counts or 2 * max(counts) < sum(map(bool, top[start].cells)):
        return [], rows[start:]
    at, *others = (index for index, count in enumerate(counts) if count == max(counts))
    at = max([at, *(it for it in others if top[it].line > top[it - 1].line + 1)])
    if all(re.fullmatch(NO_VALUE, cell) for cell in top[at].cells):
        return [], rows[at:]
    return top[at].cells, rows[at + 1 :]


def _with_empty_rows(rows: list[Row], text: str, start: int) -> list[Row]:
    """Put back those that stand for missing values: ",," or, in a single column, an empty line."""
    lines = re.split(r"\r\n?|\n", text)
    filled = {row.line: row for row in rows}
    # Some programs leave a line empty after every row.
    single = not any(any(row.cells[1:]) for row in rows) and any(it + 1 in filled for it in filled)
    empty = re.compile(r'[ ,;\t"]*' if single else r'[ "]*[,;\t][ ,;\t"]*')
    end = rows[-1].line
    while lines[end : end + 1] == ['""']:  # how pandas saves a NaN
        end += 1
    return [
        filled.get(line, Row(line, []))
        for line in range(start if single else rows[0].line, end + 1)
        if line in filled or empty.fullmatch(lines[line - 1])
    ]


def _named_columns(header: list[str], rows: list[Row]) -> dict[int, str]:
    used = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    if not header:
        return {it: _UNHEADED + str(count) * (len(used) > 1) for count, it in enumerate(used, 1)}
    if all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(n)
        for n, row in enumerate(rows, 1)
    ):
        header = ["", *header]  # R numbers its rows under no heading.
    for row in rows:
        if any(row.cells[len(header) :]):
            raise ParseError(
                f"Row {row.line} has more cells than the header has names. Name every column; "
                "with decimal commas, separate the cells by semicolons."
            )
    names = {index: name for index, name in enumerate(header) if name}
    for index, name in names.items():
        if header.index(name) != index:
            raise ParseError(f'Two columns are named "{shorten(name)}". Rename one of them.')
    return names


def _cells(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in rows]


def _numbers(cells: list[str], place: Place, notes: list[str], separator: str) -> Floats:
    cells = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
    known = [index for index, cell in enumerate(cells) if is_number(cell)]
    numerals = read_column(
        [cells[index] for index in known],
        lambda index: place(known[index]),
        notes,
        comma_is_usual=separator == ";",
    )
    values = np.full(len(cells), np.nan)
    values[known] = [float(it) for it in numerals]
    return values
