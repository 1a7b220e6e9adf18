"""The site that is backed up is the test database, reached as a site's own server would be."""

import json
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest
from django.db import connection

from registry.models import Role
from tests.support import cast, frames
from tests.tracking.retention.tracks import compact, days_ago, drive, store
from vlts.backup import database, restoring, saving
from vlts.backup.container import DATABASE, MANIFEST, writing
from vlts.runtime import embedded
from vlts.runtime.folder import DataFolder
from vlts.runtime.supervisor import Supervisor

PHOTO = "tagging/फ़ोटो 1.jpg"
OLDEST_SERVER = Path("/usr/lib/postgresql/15/bin")


def url_of(name):
    return f"postgresql://vlts@{quote(connection.settings_dict['HOST'], safe='')}/{name}"


def command(module, file, folder, capsys):
    status = module.main([str(file), "--data", str(folder)])
    printed = capsys.readouterr()
    return status, printed.out + printed.err


@pytest.fixture
def site(transactional_db, tmp_path, monkeypatch):
    folder = tmp_path / "old"
    (folder / "uploads" / PHOTO).parent.mkdir(parents=True)
    (folder / "uploads" / PHOTO).write_bytes(b"a made-up photo")
    (folder / "secret_key").write_text("a made-up key")
    monkeypatch.setenv("DATABASE_URL", url_of(connection.settings_dict["NAME"]))
    return folder


@pytest.fixture
def empty_database(db, monkeypatch, tmp_path):
    with psycopg.connect(url_of("postgres"), autocommit=True) as server:
        server.execute("CREATE DATABASE new_site")
        monkeypatch.setenv("DATABASE_URL", url_of("new_site"))
        yield url_of("new_site")
        server.execute("DROP DATABASE new_site WITH (FORCE)")


def small_backup(path, sql=b"CREATE TABLE public.made_up AS SELECT 1;", **facts):
    usual = {
        "version": "9",
        "made_at": "",
        "migrations": [],
        "is_demo": False,
        "key_fingerprint": "",
    }
    with writing(path, usual | facts) as writer:
        writer.add(DATABASE, saving._compressed([sql]))
        writer.add(f"uploads/{PHOTO}", [b"a made-up photo"])
    return path


def tables_in(url):
    with psycopg.connect(url) as server:
        return server.execute("SELECT count(*) FROM pg_stat_user_tables").fetchone()[0]


@contextmanager
def pointed_at(url):
    usual, address = dict(connection.settings_dict), psycopg.conninfo.conninfo_to_dict(url)
    connection.close()
    connection.settings_dict.update(HOST=address["host"], NAME=address["dbname"])
    try:
        yield
    finally:
        connection.close()
        connection.settings_dict.update(usual)


def test_a_backup_restores_into_an_empty_site_that_serves_the_same(
    site, tmp_path, client, feed, capsys, monkeypatch
):
    bus = cast.bus()
    store(drive(bus.device.pk, days_ago(3), 50))
    compact()
    feed(frames.report(bus.imei), frames.panic(bus.imei))
    client.force_login(cast.user(Role.ADMIN))
    span = f"positions/?from={days_ago(9)}T00:00Z"
    urls = [f"/api/v1/vehicles/{bus.vehicle.number}/{span}", "/api/v1/emergencies/"]
    served = [client.get(url).json() for url in urls]
    assert [len(page["results"]) for page in served] == [52, 1]
    assert command(saving, tmp_path / "first.zip", site, capsys)[0] == 0
    assert (tmp_path / "first.zip").stat().st_mode & 0o777 == 0o600

    monkeypatch.delenv("DATABASE_URL")
    new = DataFolder(tmp_path / "new")
    status, said = command(restoring, tmp_path / "first.zip", new.path, capsys)
    assert (status, "secret key is not the old site's" in said) == (0, True)
    assert (new.path / "uploads" / PHOTO).read_bytes() == b"a made-up photo"
    assert command(saving, tmp_path / "stopped.zip", new.path, capsys)[0] == 0
    with database.served(new, may_be_running=False) as url, pointed_at(url):
        assert [client.get(url).json() for url in urls] == served
        feed(frames.report(bus.imei, time=frames.ago(days=5), stored=True))
        assert len(client.get(urls[0]).json()["results"]) == 53
        assert command(saving, tmp_path / "running.zip", new.path, capsys)[0] == 0
        assert "is running" in command(restoring, tmp_path / "first.zip", new.path, capsys)[1]


@pytest.mark.skipif(not OLDEST_SERVER.is_dir(), reason="PostgreSQL 15 is not installed")
def test_a_site_moves_to_its_own_older_server_and_is_backed_up_there(
    site, tmp_path, capsys, monkeypatch
):
    bus = cast.bus()
    assert command(saving, tmp_path / "first.zip", site, capsys)[0] == 0
    server, supervisor = DataFolder(tmp_path / "server"), Supervisor(tmp_path / "server/logs")
    server.prepare()
    prefix, cluster = embedded._ordinary_user_prefix(), str(server.path / "cluster")
    initdb = [str(OLDEST_SERVER / "initdb"), "-D", cluster, "-U", "vlts", "-E", "UTF8", "--no-sync"]
    postgres = [str(OLDEST_SERVER / "postgres"), "-D", cluster, "-k", str(server.sockets), "-h", ""]
    try:
        supervisor.run_once(embedded.Child("initdb", [*prefix, *initdb]))
        child = supervisor.start(embedded.Child("postgres", [*prefix, *postgres]))
        supervisor.wait_for(child, lambda: embedded._postgres_answers(server.database_url))
        monkeypatch.setenv("DATABASE_URL", server.database_url)
        status, said = command(restoring, tmp_path / "first.zip", tmp_path / "new", capsys)
        assert status == 0, said
        with psycopg.connect(server.database_url) as own:
            assert own.execute("SELECT imei FROM registry_device").fetchall() == [(bus.imei,)]
        assert command(saving, tmp_path / "second.zip", tmp_path / "new", capsys)[0] == 0
    finally:
        supervisor.stop()


def with_manifest(path, **changes):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    members[MANIFEST] = json.dumps(json.loads(members[MANIFEST]) | changes)
    with zipfile.ZipFile(path, "w") as new:
        for name, content in members.items():
            new.writestr(name, content)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-30]), "damaged or cut short"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"photo", b"fhoto")), "damaged"),
        (lambda path: with_manifest(path, sha256={DATABASE: "0"}), "fails its checksum"),
        (lambda path: with_manifest(path, sha256={"uploads/../lock": "0"}), "not a VLTS backup"),
        (lambda path: path.write_text(""), "not a VLTS backup"),
        (lambda path: path.unlink(), "there is no file"),
        (lambda path: with_manifest(path, format=2), "later version"),
        (lambda path: with_manifest(path, migrations=[["alerts", "9999_next"]]), "later version"),
    ],
)
def test_an_unusable_file_is_refused_before_anything_is_made(tmp_path, capsys, spoil, reason):
    spoil(path := small_backup(tmp_path / "backup.zip"))
    status, said = command(restoring, path, tmp_path / "new", capsys)
    assert (status, reason in said, (tmp_path / "new").exists()) == (1, True, False)


def test_a_site_with_tables_or_uploads_is_refused(empty_database, tmp_path, capsys):
    path, new = small_backup(tmp_path / "backup.zip", is_demo=True), tmp_path / "new"
    (new / "uploads").mkdir(parents=True)
    (new / "uploads/other.pdf").touch()
    assert "not empty: it has uploads" in command(restoring, path, new, capsys)[1]
    (new / "uploads/other.pdf").unlink()
    assert (command(restoring, path, new, capsys)[0], (new / "is-demo").exists()) == (0, True)
    assert "not empty: its database has tables" in command(restoring, path, new, capsys)[1]


def test_a_restore_that_fails_leaves_nothing(empty_database, tmp_path, capsys):
    path = small_backup(tmp_path / "backup.zip", b"CREATE TABLE public.made_up (); SELECT 1 / 0;")
    status, said = command(restoring, path, tmp_path / "new", capsys)
    assert (status, "division by zero" in said, tables_in(empty_database)) == (1, True, 0)
    assert [one.name for one in (tmp_path / "new").rglob("*") if one.is_file()] == ["lock"]


def test_a_restore_that_is_stopped_at_its_last_moment_can_be_run_again(
    empty_database, tmp_path, capsys, monkeypatch
):
    def killed(path):
        raise KeyboardInterrupt

    path = small_backup(tmp_path / "backup.zip")
    with monkeypatch.context() as patch:
        patch.setattr(restoring, "sync", killed)
        assert command(restoring, path, tmp_path / "new", capsys)[0] == 130
    assert tables_in(empty_database) == 0
    assert command(restoring, path, tmp_path / "new", capsys)[0] == 0
    assert tables_in(empty_database) == 1


def test_a_backup_that_fails_leaves_no_file(site, tmp_path, capsys, monkeypatch):
    (tmp_path / "out").mkdir()
    monkeypatch.setenv("VLTS_POSTGRES_TOOLS", str(tmp_path / "nowhere"))
    status, said = command(saving, tmp_path / "out/backup.zip", site, capsys)
    assert (status, "pg_dump" in said, list((tmp_path / "out").iterdir())) == (1, True, [])


def test_a_backup_needs_a_site_and_replaces_no_file(tmp_path, capsys):
    assert "there is no site" in command(saving, tmp_path / "backup.zip", tmp_path, capsys)[1]
    (tmp_path / "backup.zip").touch()
    assert "exists already" in command(saving, tmp_path / "backup.zip", tmp_path, capsys)[1]
