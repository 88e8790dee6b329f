"""A design as an xlsx workbook."""

import io
import re

import openpyxl
import pandas as pd
from openpyxl.styles import Font

from tenaxlib.design_table.result import Design
from tenaxlib.report import design_words as words
from tenaxlib.report.design import formulas, full_table

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LITRES_A_HECTARE = 10_000  # in a millimetre


def as_workbook(
    result: Design, lead: pd.DataFrame, warnings: list[str], command: str, settings: pd.DataFrame
) -> bytes:
    depths = _by_duration_and_period(result)
    minutes = depths.index.get_level_values("minutes")
    formula = formulas(result).replace({"column": words.climates(result)})
    formula = formula.rename(columns={"column": "climate", "worst_error": "worst error (%)"})
    formula["worst error (%)"] *= 100
    formula["formula"] = "i (mm/h) = a / (d (min) + b)^c"

    remarks = [("summary", sentence) for sentence in words.summary(result, lead)]
    remarks.append(("depths", words.about_depths(result)))
    if result.shifts is not None:
        remarks.append(("future", words.about_warming(result, lead["period"].iloc[0])))
    remarks += [("warning", message) for message in warnings]
    remarks.append(("command", command))
    about = pd.concat([pd.DataFrame(remarks, columns=settings.columns), settings])

    book = openpyxl.Workbook()
    book.properties.creator = "tenaxlib"
    book.remove(book.active)
    _add(book, "Depth, mm", depths.reset_index())
    _add(book, "Intensity, mm per h", depths.mul(60 / minutes, axis=0).reset_index())
    flows = depths.mul(_LITRES_A_HECTARE / (60 * minutes), axis=0)
    _add(book, "Intensity, L per (s·ha)", flows.reset_index())
    _add(book, "Formula", formula)
    _add(book, "Intervals, mm", full_table(result).dropna(axis=1, how="all"))
    _add(book, "Settings", about.astype(str))
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _by_duration_and_period(result: Design) -> pd.DataFrame:
    """For each station, today's table above the future's."""
    blocks = {
        (station, climate): rows.pivot(
            index=["borrowed", "minutes"], columns="period", values=column
        ).sort_index(level="minutes")
        for station, rows in result.table.groupby("station", sort=False)
        for column, climate in words.climates(result).items()
    }
    return pd.concat(blocks, names=["station", "climate"]).rename(columns=words.period_name)


def _add(book: openpyxl.Workbook, title: str, table: pd.DataFrame) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(table, 1):
        header = sheet.cell(1, column, name)
        header.font = Font(bold=True)
        texts = [value for value in table[name] if isinstance(value, str)]
        width = max(map(len, [name, *texts]))
        sheet.column_dimensions[header.column_letter].width = min(max(width + 2, 10), 100)
        for row, value in enumerate(table[name], 2):
            if isinstance(value, str):
                printable = value.encode(errors="backslashreplace").decode()
                cell = sheet.cell(row, column, _NOT_IN_XML.sub("?", printable))
                cell.data_type = "s"  # or a name such as =A1 would be a formula
            elif pd.notna(value):
                cell = sheet.cell(row, column, value)
                if name not in ("minutes", "period", "borrowed", "a", "b", "c"):
                    cell.number_format = "0.0"
