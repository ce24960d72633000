"""Finding and opening local files."""

import os
import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reknit.readers import limits
from reknit.readers.formats.content import compressed
from reknit.readers.formats.content.detect import SHAPEFILE_PARTS as SHAPEFILE_PARTS
from reknit.readers.formats.content.detect import detect_format
from reknit.readers.formats.content.foreign import refuse_folder
from reknit.readers.formats.content.strict_json import parse_json
from reknit.readers.formats.content.text import decode
from reknit.readers.messages import as_format
from reknit.support.confinement import may_read
from reknit.support.errors import InputError, did_you_mean

if TYPE_CHECKING:
    import zipfile


GEODATABASE_PART = r"a[0-9a-f]{8}\.gdbtabl[ex]"
_ZIPPED_ALONE = (".osm", ".pbf", ".fgb", ".geojson", ".sqlite", ".inp")


class File:
    """A local file, read at most once, so that a pipe will do too. `name` is what messages call it.

    A File Geodatabase is a folder, and has no `data` of its own.
    """

    def __init__(self, path: object, encoding: str | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"Expected the path of a file, not {type(path).__name__}. For data in memory, "
                "use Problem.from_frames, Problem.from_networkx or Problem.from_dict."
            )
        text = os.fsdecode(path)
        if re.match(r"[a-zA-Z][a-zA-Z0-9+]+://|/vsi", text):
            raise InputError(
                f"{text} is not a local file. Reknit makes no network request: download it first."
            )
        self.path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises at an unknown user)
        self.name = self.path.name or text
        self.encoding = encoding
        if not may_read(self.path):
            raise InputError(f"{text} is outside the project folder. Add it to the project first.")
        self.suffix = self.path.suffix.lower()
        """The name's ending in lower case, less that of its compression."""
        self.is_geodatabase = bool(geodatabase_parts(self.path))
        self.data = b"" if self.is_geodatabase else compressed.unpacked(self.name, self._read(text))
        if self.suffix in compressed.SUFFIXES:
            self.suffix = Path(self.path.stem).suffix.lower()
        elif self.suffix == ".zip" and self.data.startswith(b"PK"):
            self._unzip()

    def _read(self, text: str) -> bytes:
        try:
            with self.path.open("rb") as stream:
                too_large = os.fstat(stream.fileno()).st_size > limits.FILE_BYTES
                chunks: list[bytes] = []
                while not too_large and (chunk := stream.read(2**24)):
                    chunks.append(chunk)
                    too_large = sum(map(len, chunks)) > limits.FILE_BYTES
        except FileNotFoundError:
            beside = [path.name for path in self.path.parent.glob("*")][:5_000]
            raise InputError(f"There is no file {text}.{did_you_mean(self.name, beside)}") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            if os.path.isdir(self.path):  # noqa: PTH112 (Path's raises at a name that is too long)
                refuse_folder(self.path)
                cause = "it is a folder; name a file in it"
            raise InputError(f"Cannot read {text}: {cause}.") from None
        if too_large:
            raise InputError(f"{self.name} is larger than {limits.FILE_BYTES // 2**20:,} MB, the limit.")
        return b"".join(chunks)

    def _unzip(self) -> None:
        """Take an archive for the one network in it, if that is a single file."""
        names = [name for name in self.archive.namelist() if "__MACOSX" not in name]
        found = [name for name in names if name.lower().endswith((*_ZIPPED_ALONE, ".shp", ".gpkg", ".kml"))]
        if len(found) == 1 and found[0].lower().endswith(_ZIPPED_ALONE):
            with as_format(self.name, "a zip archive"):
                self.data, self.suffix = self.archive.read(found[0]), Path(found[0]).suffix.lower()
            del self.archive

    @cached_property
    def text(self) -> str:
        return decode(self.name, self.data, self.encoding)

    @cached_property
    def json(self) -> Any:
        return parse_json(self.name, self.text)

    @cached_property
    def archive(self) -> "zipfile.ZipFile":
        """The content as a zip archive, within the limits. `zipfile` never unpacks more than is declared."""
        import zipfile

        with as_format(self.name, "a zip archive or workbook"):
            archive = zipfile.ZipFile(BytesIO(self.data))
        limits.check_unpacked(self.name, len(self.data), sum(item.file_size for item in archive.infolist()))
        return archive

    def format(self) -> str:
        """One of `FORMATS`; "numbers" for either of the papers'; or "html"."""
        return detect_format(self)


def is_file(path: str | os.PathLike[str]) -> bool:
    """Whether there is such a file; text that could not be a path is simply not one."""
    return may_read(path) and os.path.isfile(path)  # noqa: PTH113 (Path's raises at a name that is too long)


def geodatabase_parts(path: str | os.PathLike[str]) -> list[Path]:
    """The files that hold the rows of a File Geodatabase; none if the path is anything else."""
    try:
        inside = sorted(Path(path).iterdir()) if may_read(path) else []
    except (OSError, ValueError):
        return []
    parts = [part for part in inside if re.fullmatch(GEODATABASE_PART, part.name.lower()) and is_file(part)]
    if sum(part.stat().st_size for part in parts) > limits.FILE_BYTES:
        raise InputError(f"{Path(path).name} is larger than {limits.FILE_BYTES // 2**20:,} MB, the limit.")
    return parts


def shapefile_parts(path: Path) -> list[Path]:
    """The files beside a Shapefile that belong to it. Case counts only if it tells two layers apart."""
    try:
        beside = sorted(path.parent.iterdir()) if is_file(path) else []
    except OSError:
        return []
    alike = [part for part in beside if _folded(part.stem) == _folded(path.stem)]
    if sum(part.suffix.lower() == ".shp" for part in alike) > 1:
        alike = [part for part in alike if part.stem == path.stem]
    return [part for part in alike if part.suffix.lower() in SHAPEFILE_PARTS and is_file(part)]


def _folded(name: str) -> str:
    """A name as Windows and macOS compare it."""
    return unicodedata.normalize("NFC", name).casefold()


def split_layer(path: Any) -> tuple[Any, str | None]:
    """The file and the layer or sheet of "district.gpkg:towns"."""
    if isinstance(path, str | os.PathLike) and not is_file(path):
        file, _, layer = os.fsdecode(path).rpartition(":")
        if layer and file and (is_file(file) or geodatabase_parts(file)):
            return file, layer
    return path, None


def files_read(names: Iterable[str | None]) -> list[Path]:
    """The files that reading these would open: a Shapefile has several, and a depot's id has none."""
    paths = [Path(os.path.expanduser(split_layer(name)[0])) for name in names if name]  # noqa: PTH111
    paths += [part for path in paths for part in _companions(path)]
    return [path for path in paths if is_file(path)]


def _companions(path: Path) -> list[Path]:
    from reknit.readers.formats.raster import is_raster
    from reknit.readers.formats.raster.sidecars import sidecars

    if path.suffix.lower() == ".shp":
        return shapefile_parts(path)
    if path.suffix.lower() == ".dss" and is_file(path):
        from reknit.readers.formats.models.opendss.script import parts_of

        return parts_of(path)
    if path.suffix.lower() == ".tntp":
        from reknit.readers.formats.models.tntp import node_file

        return list(filter(None, [node_file(path)]))
    return list(sidecars(path)) if is_raster(path) else geodatabase_parts(path)
