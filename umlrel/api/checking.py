"""The call that holds models against their requirements."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from umlrel.api.options import CheckOptions
from umlrel.model.sources import Source
from umlrel.runs.inputs import PathLike, check_keywords, several

if TYPE_CHECKING:
    from umlrel.results.verdicts import Check


def check(
    paths: PathLike | Source | Sequence[PathLike | Source], **options: Unpack[CheckOptions]
) -> Check:
    """Hold the models in files, folders and patterns against their requirements; see `passed`.

    Each model runs in another process. One that is broken, slow or crashes is a case with the
    status `error`.
    """
    from umlrel.pipeline import batch  # here, for start-up time

    check_keywords(options, CheckOptions)
    return batch.check(several(paths), dict(options))
