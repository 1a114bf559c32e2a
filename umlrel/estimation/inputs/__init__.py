"""Reads traces and test reports, in every format, into the records of `estimation.spans`.

`find_files` lists the inputs, `split` streams through one and cuts it into pieces, and `decode`
reads a piece, in any process and on any machine.
"""

from umlrel.estimation.inputs.files import DataFile, find_files
from umlrel.estimation.inputs.pieces import Piece, decode
from umlrel.estimation.inputs.splitting import split
from umlrel.estimation.inputs.tables.columns import COLUMNS

__all__ = ["COLUMNS", "DataFile", "Piece", "decode", "find_files", "split"]
