"""Makes a case's dossier, and records in the case's timeline that it was issued."""

import hashlib
import json
import tempfile
import zipfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from alerts.emergencies.editing import editing, log
from alerts.emergencies.whereabouts import EARLIER_TRACK
from alerts.models import Emergency, Step
from registry.days import IST
from registry.models import Role, User
from tracking.trips.looks import record_look
from vlts.dossier.facts import facts_of
from vlts.dossier.manifest import FACTS, MANIFEST, write_manifest
from vlts.dossier.snapshot import Snapshot
from vlts.dossier.summary import summary_pdf
from vlts.dossier.tables import write_tables

LONGEST_PURPOSE = 200
# The step's text is the record, since the database lets nobody change it.
BEFORE_PURPOSE, BEFORE_DIGEST = "Dossier issued for ", ". SHA-256 of its manifest: "


@dataclass(frozen=True)
class Dossier:
    name: str
    digest: str
    # A temporary file, which goes when it is closed.
    file: IO[bytes]


def may_issue(user: User) -> bool:
    return user.is_official and user.role in (Role.SUPERVISOR, Role.ADMIN)


def issue_dossier(case_id: int, *, user: User, purpose: str = "") -> Dossier:
    """The case is locked only to record the issue, so its frames and its operator never wait."""
    cases = Emergency.objects.visible_to(user)
    case = get_object_or_404(cases, pk=case_id)
    if not may_issue(user):
        raise PermissionDenied(_("Only a supervisor or an admin may issue a dossier."))
    snapshot = Snapshot.of(case, user, " ".join(purpose.split())[:LONGEST_PURPOSE])
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile())
        digest = _write(snapshot, file)
        with editing(cases, pk=case_id) as locked:
            what = BEFORE_PURPOSE + snapshot.purpose if snapshot.purpose else "Dossier issued"
            log(locked, Step.Kind.DOSSIER_ISSUED, what + BEFORE_DIGEST + digest, user)
            start = (case.first_signal_time or case.opened_at) - EARLIER_TRACK
            record_look(user, case.vehicle, start, case.closed_at or snapshot.made_at, "Dossier")
        on_failure.pop_all()
    file.seek(0)
    made = f"{snapshot.made_at.astimezone(IST):%Y%m%d-%H%M%S}"
    return Dossier(f"case-{case.pk}-{case.vehicle.number}-{made}.zip", digest, file)


def issues_of(case: Emergency) -> QuerySet[Step]:
    return case.timeline.filter(kind=Step.Kind.DOSSIER_ISSUED).order_by("-id")


def describe_issue(step: Step) -> dict[str, object]:
    what, _words, digest = step.text.rpartition(BEFORE_DIGEST)
    purpose = what.partition(BEFORE_PURPOSE)[2]
    return {"at": step.at, "by": step.actor_name, "purpose": purpose, "digest": digest}


def _write(snapshot: Snapshot, file: IO[bytes]) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder, facts = Path(name), facts_of(snapshot)
        (folder / FACTS).write_text(json.dumps(facts, indent=2, ensure_ascii=False) + "\n", "utf-8")
        (folder / "README.txt").write_text(render_to_string("dossier/readme.txt", facts), "utf-8")
        (folder / "summary.pdf").write_bytes(summary_pdf(snapshot, facts))
        write_tables(snapshot, folder)
        digests = {path.name: _digest(path) for path in folder.iterdir()}
        (folder / MANIFEST).write_bytes(write_manifest(digests))
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(folder.iterdir()):
                archive.write(path, path.name)
        return _digest(folder / MANIFEST)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
