"""The call that holds models against their requirements."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from umlrel.api.options import CheckOptions
from umlrel.model.sources import Source
from umlrel.runs.inputs import Objects, PathLike, check_keywords, several, written_out

if TYPE_CHECKING:
    from umlrel.results.verdicts import Check

_Checked = PathLike | Source | Objects


def check(paths: _Checked | Sequence[_Checked], **options: Unpack[CheckOptions]) -> Check:
    """Hold the models in files, folders, patterns and resources against their requirements.

    See `passed`. Each model runs in another process. One that is broken, slow or crashes is a case
    with the status `error`.
    """
    from umlrel.pipeline import batch  # here, for start-up time

    check_keywords(options, CheckOptions)
    return batch.check(written_out(several(paths)), dict(options))
