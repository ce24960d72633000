"""Opening a file: its bytes, its text, and which format it is in."""

import codecs
import json
import os
import re
import zipfile
from collections.abc import Iterable
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any

from reknit.readers import limits
from reknit.readers.messages import as_format
from reknit.support.errors import InputError, did_you_mean, warn
from reknit.support.text import show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SQLITE_MAGIC, SHAPEFILE_MAGIC = b"SQLite format 3\0", b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
_COLON_OF_NO_KEY = re.compile(r':(?<!["\s]:)')
_BINARY_SUFFIXES = {".xlsx": "an Excel workbook", ".gpkg": "a GeoPackage", ".shp": "a Shapefile"}


class File:
    """A local file, read at most once, so that a pipe will do too. `name` is what messages call it."""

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
            if isinstance(error, IsADirectoryError):
                cause = "it is a folder; name a file in it"
            raise InputError(f"Cannot read {text}: {cause}.") from None
        if too_large:
            raise InputError(f"{self.name} is larger than {limits.FILE_BYTES // 2**20:,} MB, the limit.")
        self.data = b"".join(chunks)

    @cached_property
    def text(self) -> str:
        """The content in the encoding that it marks, the one given, UTF-8, or else Windows-1252."""
        encoding = self._marked_encoding() or self.encoding
        try:
            text = self.data.decode(encoding or "utf-8")
        except UnicodeError as error:
            if encoding:
                raise InputError(
                    f"{self.name} is not {encoding} text throughout. Save it as UTF-8, or give --encoding."
                ) from error
            text = self._legacy_text()
        if text.rstrip("\0").count("\0") == 1:
            line = len(text[: text.index("\0") + 1].splitlines())
            raise InputError(
                f"{self.name}, line {line} holds a NUL character, which text does not. Remove it."
            )
        if "\0" in text.rstrip("\0"):
            raise InputError(f"{self.name} is not text, nor in a format that Reknit reads. Save it as CSV.")
        text = text.lstrip("\ufeff").rstrip("\0\x1a")
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty.")
        return text

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        head = self.data[:200]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 20:
            return "utf-16-le" if odd > even else "utf-16-be"
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
        if declared and not declared[1].lower().startswith(b"utf"):
            with as_format(self.name, "XML"):
                "a".encode(declared[1].decode())
            return declared[1].decode()
        return None

    def _legacy_text(self) -> str:
        """Windows-1252; or, for UTF-8 with a few stray bytes, just those bytes in it."""
        # Windows itself reads the five bytes that its code page leaves undefined as Latin-1 does.
        letters = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
        text = self.data.decode(errors="surrogateescape")
        first = re.search("[\udc80-\udcff]", text)
        assert first is not None
        sound = self.data.decode(errors="ignore")
        if len(sound) - len(sound.encode("ascii", "ignore")) >= len(text) - len(sound):
            text, at = (
                text.translate({0xDC00 + byte: letters[byte] for byte in range(128, 256)}),
                first.start(),
            )
        else:
            text, at = self.data.decode("latin-1").translate(letters), len(text[: first.start()].encode())
        if "\0" not in text:
            warn(
                f"{self.name}, line {len(text[: at + 1].splitlines())} is not UTF-8, and was read as "
                f"Windows-1252. If {text[max(0, at - 10) : at + 10]!r} looks wrong, give --encoding, "
                "such as cp1250, cp1251, mac_roman or shift_jis."
            )
        return text

    @cached_property
    def json(self) -> Any:
        """The content as JSON."""
        try:
            return self._parsed_json()
        except json.JSONDecodeError as error:
            cut = error.pos >= len(self.text.rstrip()) or error.msg.startswith("Unterminated")
            remedy = "The file seems to be cut short." if cut else "Correct it there."
            raise InputError(
                f"{self.name}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
                f"{remedy}"
            ) from None
        except RecursionError:
            raise InputError(
                f"{self.name} is nested too deeply: real files have fewer than 10 levels."
            ) from None
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{self.name} holds a number of thousands of digits. Shorten it.") from None

    def _parsed_json(self) -> Any:
        """Looking for a repeated key doubles the time, so it is done only if a key may have been lost."""
        keys = 0

        def count_keys(item: dict[str, Any]) -> dict[str, Any]:
            nonlocal keys
            keys += len(item)
            return item

        content = json.loads(self.text, object_hook=count_keys)
        spare_colons = self.text.count(":") - keys
        if spare_colons and spare_colons > len(_COLON_OF_NO_KEY.findall(self.text)):
            del content
            return json.loads(self.text, object_pairs_hook=self._json_object)
        return content

    def _json_object(self, items: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(items)
        if len(result) < len(items):
            seen: set[str] = set()
            for key, _ in items:
                if key in seen:
                    raise InputError(
                        f"{self.name}: the key {show(key)} is twice in {show(result)}. Keep one."
                    )
                seen.add(key)
        return result

    @cached_property
    def archive(self) -> zipfile.ZipFile:
        """The content as a zip archive, within the limits. `zipfile` never unpacks more than is declared."""
        with as_format(self.name, "a zip archive or workbook"):
            archive = zipfile.ZipFile(BytesIO(self.data))
        limits.check_unpacked(self.name, len(self.data), sum(item.file_size for item in archive.infolist()))
        return archive

    def format(self) -> str:
        """One of `FORMATS`, or "numbers" for either of the papers'. Content counts for more than the name."""
        suffix = self.path.suffix.lower()
        if suffix in SHAPEFILE_PARTS:
            raise InputError(f"{self.name} is one part of a Shapefile. Name the .shp file.")
        if self.data.startswith(b"PK\x03\x04"):
            names = self.archive.namelist()
            if "content.xml" in names or "xl/workbook.bin" in names:
                raise InputError(
                    f"{self.name} is a kind of workbook that Reknit does not read. Save it as XLSX."
                )
            return "xlsx" if "[Content_Types].xml" in names else "shapefile"
        for magic, name in ((SQLITE_MAGIC, "gpkg"), (SHAPEFILE_MAGIC, "shapefile"), (b"PAR1", "parquet")):
            if self.data.startswith(magic) and (name != "parquet" or b"\0" in self.data[:10_000]):
                return name
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{self.name} is an old or password-protected workbook. Save it as plain XLSX.")
        if self.data.startswith(b"\x1f\x8b"):
            raise InputError(f"{self.name} is compressed with gzip. Unpack it first.")
        head = self.text[:10_000].lstrip()
        if suffix in (".json", ".geojson") or (head[:1] in ("{", "[") and suffix not in _TABLE_SUFFIXES):
            geographic = isinstance(self.json, dict) and self.json.get("type") in (
                "FeatureCollection",
                "Feature",
            )
            return "geojson" if geographic else "json"
        if suffix == ".graphml" or head.startswith(("<?xml", "<graphml", "<!")):
            return "graphml"
        if suffix in _BINARY_SUFFIXES and not re.search(r"[,;\t]", head):
            raise InputError(
                f"{self.name} is not {_BINARY_SUFFIXES[suffix]}, despite its name. Save it again."
            )
        if suffix not in _TABLE_SUFFIXES and re.match(
            r"[-+]?\d+(\s+[-+.\d]+){0,2}\s*([\r\n]|\Z)|(\d+\s+){6}", head
        ):
            return "numbers"
        return "csv"


def is_file(path: str | os.PathLike[str]) -> bool:
    """Whether there is such a file; text that could not be a path is simply not one."""
    return os.path.isfile(path)  # noqa: PTH113 (Path's raises at a name that is too long)


def split_layer(path: Any) -> tuple[Any, str | None]:
    """The file and the layer or sheet of "district.gpkg:towns"."""
    if isinstance(path, str | os.PathLike) and not is_file(path):
        file, _, layer = os.fsdecode(path).rpartition(":")
        if layer and is_file(file):
            return file, layer
    return path, None


def files_read(names: Iterable[str | None]) -> list[Path]:
    """The files that reading these would open: a Shapefile has several, and a depot's id has none."""
    paths = [Path(os.path.expanduser(split_layer(name)[0])) for name in names if name]  # noqa: PTH111
    paths += [
        path.with_suffix(spelling)
        for path in paths
        if path.suffix.lower() == ".shp"
        for part in SHAPEFILE_PARTS
        for spelling in (part, part.upper())
    ]
    return [path for path in paths if is_file(path)]
