"""Models inside zip archives, such as MagicDraw's `.mdzip` and ArgoUML's `.zargo`."""

from __future__ import annotations

import io
import zipfile
import zlib

from umlrel.model.diagnostics import Location, UmlrelError, error, listing
from umlrel.model.sources import MAX_FILE_BYTES

# Models pack about 20 to 1, and deflate cannot pass about 1,000 to 1.
_MAX_RATIO = 300
#: Up to this many unpacked bytes, any ratio is fine.
_ALWAYS_FINE = 16 << 20
_MAX_MEMBERS = 100_000
_MAGICDRAW_MODEL = "com.nomagic.magicdraw.uml_model.model"
_MODEL_SUFFIXES = (".xmi", ".uml", ".emx", ".mdxml", ".xml")
#: The other methods cannot be unpacked a bounded piece at a time.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
#: All that `zipfile` may raise for a damaged archive.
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
    """A zip archive that is safe to unpack: a zip bomb is refused before anything is read."""

    def __init__(self, data: bytes, file: str) -> None:
        self._place = Location(file)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as problem:
            raise self._damaged(problem) from None
        self.members = [member for member in self._zip.infolist() if not member.is_dir()]
        self._check_size(packed=len(data))
        if any(member.compress_type not in _METHODS for member in self.members):
            raise self._damaged("it is not packed by deflate")

    def _check_size(self, packed: int) -> None:
        count = len(self.members)
        unpacked = sum(member.file_size for member in self.members)
        allowed = min(MAX_FILE_BYTES, max(_ALWAYS_FINE, _MAX_RATIO * packed))
        if count > _MAX_MEMBERS or unpacked > allowed:
            message = f"the archive would unpack to {unpacked:,} bytes in {count:,} files"
            limits = f"1 GiB, {_MAX_RATIO} times its size and {_MAX_MEMBERS:,} files"
            hint = f"the limits are {limits}; give the model unpacked"
            raise error("limit-archive", message, self._place, hint)

    def _damaged(self, cause: Exception | str) -> UmlrelError:
        message = f"cannot unpack the archive: {cause}"
        return error("archive-damaged", message, self._place, "save or copy it again")

    def read(self, member: zipfile.ZipInfo) -> bytes:
        """The content of a member."""
        try:
            with self._zip.open(member) as stream:
                data = stream.read(member.file_size)  # never more than was declared, and counted
                stream.read(1)  # reaching the end tests the checksum
        except _DAMAGE as problem:
            raise self._damaged(problem) from None
        return data

    def model(self) -> zipfile.ZipInfo:
        """The one member that is the model."""
        members = [member for member in self.members if "__MACOSX" not in member.filename]
        for ending in (_MAGICDRAW_MODEL, *_MODEL_SUFFIXES):
            models = [member for member in members if member.filename.lower().endswith(ending)]
            if len(models) == 1:
                return models[0]
            if models:
                names = listing(member.filename for member in models)
                message = f"the archive holds several models: {names}"
                hint = "unpack it, and give one of them"
                raise error("archive-ambiguous", message, self._place, hint)
        message = "the archive holds no XMI model"
        raise error("not-uml", message, self._place, "export the model as XMI")

    def with_model(self, data: bytes) -> bytes:
        """The same members, names, order and dates, with new content for the model."""
        model = self.model()
        # All are read first, since writing a member changes the offset that it is read from.
        contents = {}
        for member in self._zip.infolist():
            contents[member] = data if member is model else self.read(member)
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            archive.comment = self._zip.comment
            for member, content in contents.items():
                archive.writestr(member, content)
        return output.getvalue()
