"""Mails a scheduled report: attached if it is small, and as a link to sign in to if not."""

from datetime import timedelta

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from ersslink import email, outbox
from ersslink.models import Message
from ersslink.transport import DeliveryError
from registry.uploads import MEGABYTE
from vlts.models.reports import FileFormat, ReportRun, rights_of
from vlts.reports.catalogue import title_of
from vlts.reports.files.writing import FORMATS
from vlts.reports.runs import KEPT_FOR, name_of

LARGEST_ATTACHMENT_BYTES = 5 * MEGABYTE


def mail_run(run: ReportRun) -> None:
    if not (run.user.is_active and run.user.email):
        return
    title = title_of(run.report)
    if "from" in run.filters:
        title = _("%(title)s, %(from)s to %(to)s") % {**run.filters, "title": title}
    facts = {"link": settings.PUBLIC_URL + run.get_absolute_url(), "days": KEPT_FOR.days}
    if run.file:
        news = _("Your report is ready. If it was too large to attach, sign in and fetch it.")
        news += "\n" + _("It is kept for %(days)d days at %(link)s") % facts
    else:
        news = _("Your report could not be made. %(problem)s") % {"problem": run.problem}
    stop = _("To stop these mails, open %(link)s") % {
        "link": settings.PUBLIC_URL + reverse("reports")
    }
    payload = {"title": title, "body": f"{news}\n\n{stop}", "run": run.pk}
    run.mail = outbox.enqueue(
        "report_mail.scheduled",
        run.user.email,
        payload,
        lifetime=timedelta(days=2),
        subject=f"report:{run.pk}",
    )
    run.save(update_fields=["mail"])


def send(message: Message) -> str:
    """The outbox's transport. A mail may wait, so the user's rights are checked once more."""
    run = ReportRun.objects.filter(pk=message.payload["run"]).first()
    if run is None:
        raise DeliveryError("The report was deleted", permanent=True)
    if run.rights != rights_of(run.user) or run.user.email != message.recipient:
        raise DeliveryError("The user's rights or address have changed", permanent=True)
    if not run.file or run.file.size > LARGEST_ATTACHMENT_BYTES:
        return email.send(message)
    # As bytes, since a mail program would rewrite the line ends of text.
    is_text = run.file_format == FileFormat.CSV
    media_type = "application/octet-stream" if is_text else FORMATS[run.file_format].media_type
    with run.file.open("rb") as file:
        return email.send(message, (name_of(run), file.read(), media_type))
