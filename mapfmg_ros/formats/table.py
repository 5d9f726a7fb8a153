"""The one place where CSV is parsed, as people and spreadsheets save it."""

import csv
import difflib
import io
import re
import warnings
from collections.abc import Collection, Iterator

from ..model.errors import InvalidInputError
from .document import Section, parse_number
from .fields import brief, on_line, suggest
from .files import PathLike, read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines
_LIKELY_TYPO = 0.75


def read_table(path: PathLike, columns: Collection[str], numeric: Collection[str]) -> list[Section]:
    """Each row's filled cells, by column. Call it `within(path)`.

    Decimal commas in `numeric` columns become points.
    """
    lines = read_text(path).split("\n")
    start, delimiter = _find_header(lines, columns)
    rows = _rows(lines, start, delimiter)
    line, titles = next(rows)
    with on_line(line):
        header = _header(titles, columns, path)
    table = []
    for line, cells in rows:
        if cells == titles:  # two exports, joined
            continue
        with on_line(line):
            row = _row(line, header, cells, columns)
            for key in row.keys() & numeric:
                row[key] = _with_point(key, row[key], delimiter)
        table.append(row)
    return table


def _column(title: str) -> str:
    return re.sub(r"[\s_-]+", "_", title.strip().lower())


def _find_header(lines: list[str], columns: Collection[str]) -> tuple[int, str]:
    """The first line that names two columns, and what separates them."""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            titles = {_column(cell.strip().strip('"')) for cell in line.split(delimiter)}
            if len(titles.intersection(columns)) >= 2:
                return number, delimiter
    if not any(line.strip() for line in lines):
        raise InvalidInputError("is empty")
    raise InvalidInputError(f"line 1: there is no header row; its columns are {', '.join(columns)}")


def _rows(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    text = io.StringIO("\n".join(line.rstrip(" ") for line in lines[start:]))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield line, stripped
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InvalidInputError(f"line {line}: not valid CSV, check its quotes: {error}") from None


def _header(titles: list[str], columns: Collection[str], path: PathLike) -> list[str]:
    header = [_column(title) for title in titles]
    missing = [column for column in columns if column not in header]
    for title, name in zip(titles, header, strict=True):
        if name in columns and header.count(name) > 1:
            raise InvalidInputError(f"column {title!r} is repeated")
        if name and name not in columns:
            if _resembles(name, missing):
                raise InvalidInputError(f"unknown column {brief(title)}; {suggest(name, missing)}")
            warnings.warn(f"{path}: column {brief(title)} is ignored", stacklevel=2)
    return header


def _resembles(name: str, columns: Collection[str]) -> bool:
    """Ignoring a column that was meant as one of ours would misread the file."""
    is_typo = difflib.get_close_matches(name[:100], columns, 1, _LIKELY_TYPO)
    return bool(is_typo) or name.partition("_")[0] in columns


def _row(line: int, header: list[str], cells: list[str], columns: Collection[str]) -> Section:
    row = Section(line)
    for index, cell in enumerate(cells):
        name = header[index] if index < len(header) else ""
        if cell and not name and any(header[:index]):
            raise InvalidInputError(
                f"{brief(cell)} is in no column of the header; a cell that holds the separator, "
                "such as a number with a decimal comma, needs quotes"
            )
        if cell and name in columns:
            row[name] = cell
    return row


def _with_point(column: str, cell: str, delimiter: str) -> str:
    pointed = cell.replace(",", ".")
    if pointed == cell or parse_number(pointed) is None:
        return cell
    if delimiter != ";" and re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", cell):
        raise InvalidInputError(
            f"{column} {cell!r} could be {pointed} or {cell.replace(',', '')}; write one of those"
        )
    return pointed
