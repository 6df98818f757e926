"""The folders and files as they were first seen. A what-if reads these, whatever is on disk by then."""

import glob
import os
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from clearinglib.core.errors import refuse
from clearinglib.core.scalars import natural
from clearinglib.inputs import limits
from clearinglib.inputs.files.archives import is_litter
from clearinglib.inputs.files.disk import read_bytes


def _find_on_disk(path: Path) -> Path:
    """Return a path in the Unicode form that it has on disk. macOS may store an accented name in another form."""
    forms = (path, *(Path(unicodedata.normalize(form, str(path))) for form in ("NFC", "NFD")))
    return next(filter(os.path.exists, forms), path)


@dataclass
class Snapshot:
    """The listings and files that have been read, so that each is read from disk only once."""

    listings: dict[Path, list[str]] = field(default_factory=dict)
    files: dict[Path, bytes] = field(default_factory=dict)
    expansions: dict[Path, dict[str, Path]] = field(default_factory=dict)

    def copy(self) -> "Snapshot":
        """Return a snapshot that can grow without changing this one."""
        return Snapshot(dict(self.listings), dict(self.files), dict(self.expansions))

    def read(self, path: Path, place: str) -> bytes:
        """Return a file's bytes."""
        if path not in self.files:
            self.files[path] = read_bytes(_find_on_disk(path), place)
        return self.files[path]

    def listing(self, folder: Path, place: str) -> list[str] | None:
        """Return the names in a folder, or None if it is no folder.

        Litter is left out, and the name of a folder within it ends in `/`.
        """
        try:
            if folder not in self.listings and _find_on_disk(folder).is_dir():
                names = [f"{path.name}/" if path.is_dir() else path.name for path in _find_on_disk(folder).iterdir()]
                self.listings[folder] = sorted(name for name in names if not is_litter(name))
        except OSError as error:
            raise refuse(place, f"{folder} cannot be read ({error.strerror}). Check the path.") from None
        return self.listings.get(folder)

    def expand(self, folder: Path, path: Path, place: str) -> dict[str, Path]:
        """Return the files that a path or a pattern stands for, each by its path from where they start to differ."""
        if path not in self.expansions:
            self.expansions[path] = _expand(folder, _find_on_disk(path), place)
        return self.expansions[path]


def _folder_before_pattern(folder: Path, path: Path) -> Path:
    """Return the part of a path before its first wildcard.

    `folder` is the parameter file's, and any such signs in its own name are no wildcards.
    """
    while path not in (folder, *folder.parents) and re.search(r"[*?\[]", str(path).removeprefix(str(folder))):
        path = path.parent
    return path


def _expand(folder: Path, path: Path, place: str) -> dict[str, Path]:
    base = path
    pattern = "**/*"
    if not os.path.isdir(path):
        base = _folder_before_pattern(folder, path)
        if os.path.exists(path) or base == path:
            return {path.name: path}
        pattern = path.relative_to(base).as_posix()
    files: dict[str, Path] = {}
    for match in glob.iglob(pattern, root_dir=base, recursive=True):
        name = unicodedata.normalize("NFC", Path(match).as_posix())
        if (base / match).is_dir() and base != path:
            for inner_name, inner_path in _expand(folder, base / match, place).items():
                files[f"{name}/{inner_name}"] = inner_path
        elif (base / match).is_file() and not is_litter(name):
            files[name] = base / match
        if len(files) > limits.PARTS:
            raise refuse(place, f"{path} has more files than the limit of {limits.PARTS:,}. Check the path.")
    if not files:
        raise refuse(place, f"There is no file in {path}. Check the path.")
    return {name: files[name] for name in sorted(files, key=natural)}
