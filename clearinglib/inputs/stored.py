"""Reading a run folder: its manifest, and the files that it records."""

import hashlib
import json
import re
import unicodedata
from pathlib import Path
from typing import Any

from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.files.disk import read_bytes

FORMAT = 1
MANIFEST = "manifest.json"
PARAMS = "params.yaml"
_FIELDS = {"analysis": str, "title": str, "date": str, "settings": dict, "versions": dict, "files": dict}
DAMAGED = "It is damaged. Restore it from a copy of the run."

_LITTER_FILES = (".ds_store", "thumbs.db", "desktop.ini")
_LITTER_FOLDERS = (".ipynb_checkpoints", ".virtual_documents")
_COMPANIONS = re.compile(r"~\$(.+)|\.~lock\.(.+)#|\._(.+)")
"""Office's and LibreOffice's lock on an open file, and macOS's record of a file's attributes."""


def digest(data: bytes) -> str:
    """Return the SHA-256 by which a manifest knows a file."""
    return hashlib.sha256(data).hexdigest()


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return a run's manifest, provided that this release can read it."""
    path = folder / MANIFEST
    if not folder.exists():
        raise refuse(str(folder), "There is no such folder. A setting's path starts from the parameter file's folder.")
    if not path.is_file():
        raise refuse(str(folder), f"It has no {MANIFEST}. Give a run folder that `clearing run` made.")
    try:
        manifest = json.loads(read_bytes(path, str(path)))
    except (ValueError, RecursionError):
        manifest = None
    if not isinstance(manifest, dict):
        raise refuse(str(path), DAMAGED)
    version = manifest.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise refuse(str(path), f"It is in format {version}, from a later release. Upgrade clearinglib to open it.")
    if version != FORMAT or not all(isinstance(manifest.get(name), kind) for name, kind in _FIELDS.items()):
        raise refuse(str(path), DAMAGED)
    return manifest


def read_recorded(folder: Path, name: str, manifest: dict[str, Any]) -> bytes:
    """Return a file of a run, provided that it is still what the run wrote."""
    data = read_bytes(folder / name, str(folder))
    if digest(data) != manifest["files"].get(name):
        raise refuse(str(folder / name), "It has changed since the run. Restore it from a copy of the run.")
    return data


def is_litter(path: Path, folder: Path) -> bool:
    """Return whether a file manager or an editor left this file in a run. Litter is known by its exact name."""
    if path.name.casefold() in _LITTER_FILES:
        return True
    if set(path.relative_to(folder).parts[:-1]) & set(_LITTER_FOLDERS):
        return True
    companion = _COMPANIONS.fullmatch(path.name)
    return companion is not None and (path.parent / companion[companion.lastindex or 0]).exists()


def name_in(folder: Path, path: Path) -> str:
    """Return a file's path as a manifest has it. macOS may hand an accented name back in another form."""
    return unicodedata.normalize("NFC", path.relative_to(folder).as_posix())


def added_files(folder: Path, manifest: dict[str, Any]) -> list[str]:
    """Return the files in a run that it did not write, litter apart."""
    added = []
    recorded = {unicodedata.normalize("NFC", name) for name in (MANIFEST, *manifest["files"])}
    for path in sorted(folder.rglob("*")):
        name = name_in(folder, path)
        if name in recorded:
            continue
        if (path.is_file() or path.is_symlink()) and not is_litter(path, folder):
            added.append(name)
    return added


def refuse_added_inputs(folder: Path) -> None:
    """Refuse a finished run that has gained an input, which would be read as though the run had used it."""
    message = "It was added after the run. Move it out, and use it with a parameter file of your own."
    added = [name for name in added_files(folder, read_manifest(folder)) if name.startswith("inputs/")]
    if added:
        raise InputError(Problem(str(folder / name), message) for name in added)


def is_a_runs_own(params: Path) -> bool:
    """Return whether this is a run's parameter file, as the run wrote it."""
    if params.name != PARAMS or not (params.parent / MANIFEST).is_file():
        return False
    try:
        read_recorded(params.parent, PARAMS, read_manifest(params.parent))
    except InputError:
        return False
    return True


def is_as_stored(params: Path) -> bool:
    """Return whether this is a run's own parameter file, and the run's inputs are as it recorded them."""
    if not is_a_runs_own(params):
        return False
    try:
        check_inputs(params.parent)
    except InputError:
        return False
    return True


def check_inputs(folder: Path) -> None:
    """Refuse a run whose settings or inputs are no longer those that it recorded."""
    manifest = read_manifest(folder)
    for name in manifest["files"]:
        if (name == PARAMS or name.startswith("inputs/")) and ".." not in Path(name).parts:
            read_recorded(folder, name, manifest)
    refuse_added_inputs(folder)
