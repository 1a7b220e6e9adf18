import hashlib
import os
import subprocess
import sys
import warnings
import zipfile

import pytest

from vlts.dossier import opening
from vlts.dossier.manifest import write_manifest
from vlts.dossier.verifying import main

FILES = {"dossier.json": b'{"format": "vlts-dossier", "version": 1}', "frames.txt": b"$EPB" * 99}


def sealed(files):
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return {**files, "SHA256SUMS": write_manifest(digests)}


SOUND = sealed(FILES)
DIGEST = hashlib.sha256(SOUND["SHA256SUMS"]).hexdigest()


@pytest.fixture
def zipped(tmp_path):
    def write(files, *more, method=zipfile.ZIP_DEFLATED):
        path = tmp_path / "case.zip"
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(path, "w", method) as file:
            for name, content in (*files.items(), *more):
                file.writestr(name, content)
        return path

    return write


@pytest.fixture
def check(capsys):
    return lambda *argv: (main(list(map(str, argv))), capsys.readouterr().out)


def test_the_command_needs_no_site_and_prints_the_digest(zipped):
    command = [sys.executable, "-m", "vlts", "verify_dossier", zipped(SOUND)]
    said = subprocess.run(command, capture_output=True, text=True, check=True, env={}).stdout
    assert said.startswith(f"Intact: all 2 files match the manifest.\nDigest: {DIGEST}\n")


@pytest.mark.parametrize("prefix", ["", "./", "case 7/", "a\\b\\"])
def test_zipping_it_again_changes_nothing(zipped, check, prefix):
    again = {prefix + name: SOUND[name] for name in reversed(SOUND)}
    path = zipped(again, ("empty/", b""), method=zipfile.ZIP_STORED)
    assert check(path, "--digest", f" {DIGEST[:32].upper()} {DIGEST[32:]}")[0] == 0


def test_a_folder_is_checked_and_a_pipe_in_it_is_never_opened(tmp_path, check):
    for name, content in SOUND.items():
        (tmp_path / name).write_bytes(content)
    assert check(tmp_path, "--digest", DIGEST)[0] == 0
    (tmp_path / "frames.txt").unlink()
    os.mkfifo(tmp_path / "frames.txt")
    assert "changed: frames.txt (it cannot be read)" in check(tmp_path)[1]


def test_each_changed_missing_added_and_duplicated_file_is_named(zipped, check):
    files = sealed({**FILES, "calls.csv": b"1", "track.csv": b"2"}) | {"frames.txt": b"other"}
    del files["calls.csv"]
    status, said = check(zipped(files, ("track.csv", b"2"), ("x\nIntact", b"")))
    assert (status, said.splitlines()[:-1]) == (
        1,
        [
            "NOT INTACT.",
            "missing: calls.csv",
            "duplicated: track.csv (2 copies)",
            "changed: frames.txt",
            "added: x\\nIntact",
        ],
    )


def test_a_remade_manifest_is_caught_by_the_centres_digest(zipped, check):
    status, said = check(zipped(sealed(FILES | {"frames.txt": b"other"})), "--digest", DIGEST)
    assert (status, "not the dossier that was issued" in said) == (1, True)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (FILES, "SHA256SUMS, is missing"),
        ({"SHA256SUMS": b""}, "does not list dossier.json"),
        (SOUND | {"SHA256SUMS": SOUND["SHA256SUMS"].replace(b"\n", b"\r\n")}, "line endings"),
        (SOUND | {"SHA256SUMS": SOUND["SHA256SUMS"] * 2}, "for the second time"),
        (SOUND | {"SHA256SUMS": b" " * 2**21}, "too large"),
        (sealed({"dossier.json": b'{"format": "vlts-dossier", "version": 2}'}), "version 2"),
        (SOUND | {str(number): b"" for number in range(1000)}, "more than 1000 files"),
        (SOUND | {chr(65 + number) * 60000: b"" for number in range(20)}, "more than 1000"),
    ],
    ids=range(8),
)
def test_what_cannot_be_trusted_is_refused_with_its_cause(zipped, check, files, cause):
    status, said = check(zipped(files))
    assert (status, cause in said) == (1, True)


def test_a_bomb_is_refused_unread(zipped, check, monkeypatch):
    assert "unusual way" in check(zipped(SOUND, method=zipfile.ZIP_BZIP2))[1]
    monkeypatch.setattr(opening, "MOST_BYTES", 2**20)
    assert "more than the limit" in check(zipped(sealed(FILES | {"0": bytes(2**20)})))[1]


def test_a_cut_or_damaged_file_never_crashes_it_or_passes_for_another(zipped, check):
    path = zipped(SOUND)
    whole = path.read_bytes()
    for content, cause in ((whole[:-30], "cut short"), (b"%PDF-1.7", "not a ZIP"), (b"", "not a")):
        path.write_bytes(content)
        assert cause in check(path)[1]
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :])
        status, said = check(path)
        assert status == 1 or DIGEST in said
    assert "no such file" in check(path.with_name("other.zip"))[1]
