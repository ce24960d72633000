"""The project's own copies of the user's files.

Files that came together stay together, as a Shapefile's must.
"""

import os
import re
import shutil
from pathlib import Path, PureWindowsPath
from secrets import token_hex

from reknit.app.project.folder import Folder
from reknit.output.atomic import expanded
from reknit.readers import limits
from reknit.readers.formats.files import File, files_read, split_layer
from reknit.support.errors import InputError

UPLOAD_BYTES = limits.FILE_BYTES


def new_batch() -> str:
    return token_hex(8)


def place_for(batch: str, name: str) -> str:
    """Where in the project a file of this name goes. The name is one that every system can hold."""
    if not re.fullmatch(r"[0-9a-f]{16}", batch):
        raise InputError("That is not an upload of this app. Reload the page.")
    name = re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]', "_", name).strip(". ")
    name = name.encode()[-150:].decode(errors="ignore") or "file"
    is_device = re.fullmatch(r"(?i)con|prn|aux|nul|com\d|lpt\d", PureWindowsPath(name).name.split(".")[0])
    return f"files/{batch}/{'_' * bool(is_device)}{name}"


def named_files(name: str) -> list[Path]:
    """The file or folder that an argument names, and then those that are read with it."""
    path = expanded(split_layer(name)[0])
    if not path.exists() or path.is_dir():
        File(path)  # It says what is wrong, unless the folder is a File Geodatabase.
    elif not path.is_file():
        raise InputError(f"{name} is not a plain file, so the project cannot keep a copy. Save it first.")
    return list(dict.fromkeys([path, *files_read([name])]))


def copy_in(folder: Folder, name: str) -> tuple[str, str | None]:
    """Copy what was named at launch. Returns its place in the project, and the layer if one was named."""
    (main, *others), batch = named_files(name), new_batch()
    besides = [Path(os.path.relpath(path, main.parent)) for path in others]
    # A model's script may share files with others in the folder above it, so its own folder is copied too.
    is_nested = any(".." in beside.parts for beside in besides)
    home = place_for(batch, main.parent.resolve().name) if is_nested else f"files/{batch}"
    place = f"{home}/{place_for(batch, main.name).rpartition('/')[2]}"
    try:
        folder.at(place).parent.mkdir(parents=True)
        if main.is_file():
            shutil.copyfile(main, folder.at(place))
        for path, beside in zip(others, besides, strict=True):
            copy = folder.at(os.path.normpath(f"{home}/{beside.as_posix()}"))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
    except OSError as error:
        raise InputError(f"Cannot copy {name} into the project: {error.strerror or error}.") from None
    return place, split_layer(name)[1]
