"""`vlts verify_dossier`: checks a dossier against its manifest, with no server."""

import argparse
import hashlib
import json
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from vlts.dossier.manifest import FACTS, FORMAT, MANIFEST, VERSION, read_manifest
from vlts.dossier.opening import Entry, Unreadable, entries_of

BLOCK_BYTES = 2**18
LARGEST_MANIFEST_BYTES = 2**20
READ_FAULTS = (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile, zlib.error)
LITTER = re.compile(r"(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$|\.~lock\.|~\$)")


@dataclass(frozen=True)
class Verdict:
    digest: str
    files: int
    faults: list[str]


def verify(path: Path, expected: str = "") -> Verdict:
    with entries_of(path) as entries:
        manifest = _manifest_among(entries)
        # Zipping the unzipped folder puts everything one level down.
        root = manifest.name.removesuffix(MANIFEST)
        _require_known_version([entry for entry in entries if entry.name == root + FACTS])
        if (content := _content(manifest)) is None:
            raise Unreadable(f"its manifest, {MANIFEST}, is damaged or too large")
        listed, wrong = read_manifest(content)
        if FACTS not in listed:
            wrong.append(f"it does not list {FACTS}")
        faults = [f"changed: {MANIFEST} ({cause})" for cause in wrong[:10]]
        faults += _compare(entries, manifest.name, {root + name: listed[name] for name in listed})
    digest = hashlib.sha256(content).hexdigest()
    if expected and digest != expected:
        faults.append(f"not the dossier that was issued: the digest should be {expected}")
    return Verdict(digest, len(listed), faults)


def _manifest_among(entries: list[Entry]) -> Entry:
    found = [entry for entry in entries if PurePosixPath(entry.name).name == MANIFEST]
    if not found:
        raise Unreadable(f"its manifest, {MANIFEST}, is missing, or it is not a dossier")
    return min(found, key=lambda entry: (entry.name.count("/"), entry.name))


def _require_known_version(copies: list[Entry]) -> None:
    """A file that cannot be read is left to the checksums, which name it."""
    try:
        facts = json.loads(_content(copies[0]) or b"")
        is_newer = facts["format"] == FORMAT and int(facts["version"]) > VERSION
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError):
        return
    if is_newer:
        raise Unreadable(
            f"it is of format version {int(facts['version'])}, and this VLTS knows only up to "
            f"{VERSION}; use a newer VLTS, or `sha256sum -c {MANIFEST}`"
        )


def _compare(entries: list[Entry], manifest_name: str, listed: dict[str, str]) -> list[str]:
    copies = Counter(entry.name for entry in entries)
    faults = [f"missing: {name}" for name in listed if name not in copies]
    faults += [f"duplicated: {name} ({n} copies)" for name, n in copies.items() if n > 1]
    for entry in sorted(entries, key=lambda entry: entry.name):
        if entry.name in listed:
            if (digest := _digest(entry)) != listed[entry.name]:
                faults.append(f"changed: {entry.name}{'' if digest else ' (it cannot be read)'}")
        elif entry.name != manifest_name:
            hint = " (a desktop program leaves such files)" if LITTER.search(entry.name) else ""
            faults.append(f"added: {entry.name}{hint}")
    return faults


def _content(entry: Entry) -> bytes | None:
    if entry.open is None or entry.size > LARGEST_MANIFEST_BYTES:
        return None
    try:
        with entry.open() as file:
            return file.read(entry.size + 1)
    except READ_FAULTS:
        return None


def _digest(entry: Entry) -> str | None:
    if entry.open is None:
        return None
    digest = hashlib.sha256()
    try:
        with entry.open() as file:
            while block := file.read(BLOCK_BYTES):
                digest.update(block)
    except READ_FAULTS:
        return None
    return digest.hexdigest()


def _typed_digest(typed: str) -> str:
    digest = re.sub(r"[\s:-]", "", typed.lower()).removeprefix("sha256")
    if not re.fullmatch("[0-9a-f]{64}", digest):
        raise argparse.ArgumentTypeError("a digest has 64 characters, 0 to 9 and a to f")
    return digest


def _say(line: str) -> None:
    """A file's name must not be able to write a line of the verdict."""
    print("".join(char if char.isprintable() else ascii(char)[1:-1] for char in line))


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="vlts verify_dossier", description="Check that a case's dossier is as it was issued."
    )
    parser.add_argument("file", type=Path, help="the ZIP file, or the folder it was unzipped to")
    parser.add_argument("--digest", type=_typed_digest, help="the digest on the centre's record")
    options = parser.parse_args(argv)
    try:
        verdict = verify(options.file, options.digest or "")
    except (Unreadable, OSError) as error:
        _say(f"NOT VERIFIED. {options.file}: {error}.")
        return 1
    if verdict.faults:
        for line in ("NOT INTACT.", *verdict.faults, f"Digest of this manifest: {verdict.digest}"):
            _say(line)
        return 1
    print(f"Intact: all {verdict.files} files match the manifest.\nDigest: {verdict.digest}")
    if options.digest:
        print("It is the digest that you gave.")
    else:
        print("Compare it with the centre's record: only that shows that nobody remade the whole.")
    return 0
