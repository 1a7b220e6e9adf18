import psycopg
import pytest

from vlts.runtime import embedded, programs
from vlts.runtime.folder import DataFolder
from vlts.runtime.supervisor import StartError, Supervisor


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """One with no server of its own. Call it to add a PostgreSQL that only tells its version."""
    monkeypatch.setattr(programs, "DEBIAN_VERSIONS", tmp_path / "debian")
    monkeypatch.setattr(programs, "which", lambda name: None)

    def install(version):
        program = tmp_path / "debian" / str(version) / "bin" / "postgres"
        program.parent.mkdir(parents=True)
        program.write_text(f"#!/bin/sh\necho 'postgres (PostgreSQL) {version}.2 (Debian)'\n")
        program.chmod(0o755)
        return program.parent

    return install


def cluster_of(version, tmp_path):
    (tmp_path / "cluster").mkdir()
    (tmp_path / "cluster" / "PG_VERSION").write_text(f"{version}\n")
    return tmp_path / "cluster"


def test_a_new_site_takes_the_machines_newest_postgres(machine, tmp_path):
    machine(15)
    newest = machine(16)
    assert programs.postgres_for(tmp_path / "none") == (16, newest)


def test_one_that_is_too_old_is_passed_over(machine, tmp_path):
    machine(13)
    assert programs.postgres_for(tmp_path / "none").version == 18


def test_a_site_keeps_the_version_that_made_it(machine, tmp_path):
    machine(16)
    assert programs.postgres_for(cluster_of(18, tmp_path)).version == 18


def test_a_version_that_has_gone_is_named(machine, tmp_path):
    with pytest.raises(StartError, match="apt install postgresql-15"):
        programs.postgres_for(cluster_of(15, tmp_path))


@pytest.mark.parametrize("is_bare", [True, False])
def test_either_kind_of_server_starts_and_knows_the_case_of_any_letter(is_bare, request, tmp_path):
    if is_bare:
        request.getfixturevalue("machine")
    folder, supervisor = DataFolder(tmp_path / "site"), Supervisor(tmp_path / "site" / "logs")
    folder.prepare()
    try:
        embedded.start_postgres(supervisor, folder)
        embedded.start_valkey(supervisor, folder)
        with psycopg.connect(folder.database_url) as database:
            assert database.execute("SELECT upper('ñ'), 'Z' < 'a'").fetchall() == [("Ñ", True)]
    finally:
        supervisor.stop()
