"""Delivery reports. Kannel signs nothing, so each SMS names an address that only it can know."""

from uuid import UUID

from django.conf import settings
from django.core.signing import Signer
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_GET

from ersslink.models import Message
from ersslink.transport import printable

KANNEL_REPORTS = {
    "1": Message.Report.DELIVERED,
    "2": Message.Report.NOT_DELIVERED,
    "4": Message.Report.HELD,
    "8": Message.Report.WITH_OPERATOR,
    "16": Message.Report.REFUSED,
}
MASK = sum(map(int, KANNEL_REPORTS))
FAILURES = (Message.Report.NOT_DELIVERED, Message.Report.REFUSED)


def callback_url(message: Message) -> str:
    """Kannel fills in %d and %A."""
    path = reverse("sms-report", args=[message.key, _signature(message.key)])
    return f"{settings.PUBLIC_URL}{path}?status=%d&reason=%A"


@require_GET
def receive_report(request: HttpRequest, key: UUID, signature: str) -> HttpResponse:
    if not constant_time_compare(signature, _signature(key)):
        return _answer("The signature is wrong", 403)
    report = KANNEL_REPORTS.get(request.GET.get("status", ""))
    if report is None:
        return _answer(f"The status must be one of {', '.join(KANNEL_REPORTS)}", 400)
    record_report(key, report, request.GET.get("reason", ""))
    return _answer("Recorded", 200)


def record_report(key: UUID, report: Message.Report, reason: str) -> None:
    """Leaves the outbox's own columns alone, as the worker may not have written them yet."""
    outranked = ["", *Message.Report.values[: Message.Report.values.index(report)]]
    Message.objects.filter(key=key, report__in=outranked).update(
        report=report,
        report_detail=printable(reason, 200) if report in FAILURES else "",
        reported_at=timezone.now(),
    )


def _signature(key: UUID) -> str:
    return Signer(salt="sms delivery report").signature(str(key))


def _answer(text: str, status: int) -> HttpResponse:
    return HttpResponse(text, status=status, content_type="text/plain")
