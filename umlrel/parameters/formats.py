"""Chooses the format of a parameter file. Each format is imported only when it is needed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.sources import Source
from umlrel.parameters.entries import Entry

if TYPE_CHECKING:
    from umlrel.model.inventory import Inventory

_YAML = (".yaml", ".yml", ".json")
_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".xlsm", ".ods", ".fods", ".numbers")
_OLE = b"\xd0\xcf\x11\xe0"


def read_parameters(source: Source, log: Log) -> list[Entry]:
    """The entries of a file. Its content outranks its suffix, since workbooks are often misnamed."""
    if source.data.startswith(b"PK\x03\x04"):
        from umlrel.parameters.sheet_file import read_sheets
        from umlrel.parameters.sheet_xlsx import read_xlsx

        return read_sheets(read_xlsx(source, log), log)
    if source.data.startswith(_OLE):
        message = "this is an Excel 97-2003 (.xls) workbook, or one with a password"
        raise error("sheet-format", message, Location(source.path), "save it as .xlsx or .csv, without a password")
    if source.suffix in (".xlsx", *_OTHER_WORKBOOKS):
        message = "this is not an .xlsx workbook"
        raise error("sheet-format", message, Location(source.path), "save it as .xlsx, or if it is text, name it .csv")
    if source.suffix not in _YAML:
        from umlrel.parameters.sheet_csv import is_table, read_csv
        from umlrel.parameters.sheet_file import read_sheets

        if source.suffix in _SEPARATORS or is_table(source):
            return read_sheets([read_csv(source, log)], log)
    from umlrel.parameters.yaml_file import read_yaml_parameters

    return read_yaml_parameters(source)


def write_template(inventory: Inventory, suffix: str) -> bytes:
    """The file that `init` writes: a sheet for .csv, .tsv and .xlsx, and otherwise YAML."""
    suffix = "." + suffix.lower().removeprefix(".")
    if suffix in _OTHER_WORKBOOKS:
        raise error("sheet-format", f"umlrel does not write {suffix} files", Location(), "use .xlsx, .csv or .yaml")
    if suffix == ".xlsx":
        from umlrel.parameters.sheet_template import template_rows
        from umlrel.parameters.sheet_xlsx import write_xlsx

        return write_xlsx(template_rows(inventory))
    if suffix in _SEPARATORS:
        from umlrel.parameters.sheet_csv import write_csv
        from umlrel.parameters.sheet_template import template_rows

        return write_csv(template_rows(inventory), _SEPARATORS[suffix])
    from umlrel.parameters.yaml_template import yaml_template

    return yaml_template(inventory).encode(errors="backslashreplace")
