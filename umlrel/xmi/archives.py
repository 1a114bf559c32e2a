"""Models inside zip archives, such as MagicDraw's `.mdzip` and ArgoUML's `.zargo`."""

from __future__ import annotations

import io
import zipfile
import zlib

from umlrel.model.diagnostics import Location, error, listing
from umlrel.model.sources import MAX_FILE_BYTES

# Models pack about 20 to 1, and deflate cannot pass about 1,000 to 1.
_MAX_RATIO = 300
_ALWAYS_FINE = 16 << 20
_MAX_MEMBERS = 100_000
_MAGICDRAW_MODEL = "com.nomagic.magicdraw.uml_model.model"
_MODEL_SUFFIXES = (".xmi", ".uml", ".emx", ".mdxml", ".xml")
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
    OSError,
    KeyError,
)


class Archive:
    def __init__(self, data: bytes, file: str) -> None:
        self._place = Location(file)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as problem:
            raise self._damaged(problem) from None
        self.members = [member for member in self._zip.infolist() if not member.is_dir()]
        unpacked = sum(member.file_size for member in self.members)
        plain = all(
            member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for member in self.members
        )
        if len(self.members) > _MAX_MEMBERS or unpacked > min(
            MAX_FILE_BYTES, max(_ALWAYS_FINE, _MAX_RATIO * len(data))
        ):
            message = (
                f"the archive would unpack to {unpacked:,} bytes in {len(self.members):,} files"
            )
            hint = f"the limits are 1 GiB, {_MAX_RATIO} times its size and {_MAX_MEMBERS:,} files; give the model unpacked"
            raise error("limit-archive", message, self._place, hint)
        if not plain:  # the other methods cannot be unpacked a bounded piece at a time
            raise self._damaged(ValueError("it is not packed by deflate"))

    def _damaged(self, problem: Exception) -> Exception:
        return error(
            "archive-damaged",
            f"cannot unpack the archive: {problem}",
            self._place,
            "save or copy it again",
        )

    def read(self, member: zipfile.ZipInfo) -> bytes:
        try:
            with self._zip.open(member) as stream:
                data = stream.read(member.file_size)  # never more than was declared, and counted
                stream.read(1)
        except _DAMAGE as problem:
            raise self._damaged(problem) from None
        return data

    def model(self) -> zipfile.ZipInfo:
        """The one member that is the model."""
        for ending in (_MAGICDRAW_MODEL, *_MODEL_SUFFIXES):
            found = [
                m
                for m in self.members
                if m.filename.lower().endswith(ending) and "__MACOSX" not in m.filename
            ]
            if len(found) == 1:
                return found[0]
            if found:
                message = f"the archive holds several models: {listing(member.filename for member in found)}"
                raise error(
                    "archive-ambiguous", message, self._place, "unpack it, and give one of them"
                )
        raise error(
            "not-uml", "the archive holds no XMI model", self._place, "export the model as XMI"
        )

    def with_model(self, data: bytes) -> bytes:
        """The same members, names, order and dates, with new content for the model."""
        model, output = self.model(), io.BytesIO()
        contents = [
            (member, data if member is model else self.read(member))
            for member in self._zip.infolist()
        ]
        with zipfile.ZipFile(output, "w") as archive:
            archive.comment = self._zip.comment
            for member, content in contents:
                archive.writestr(member, content)
        return output.getvalue()
