"""The page, and the parts of it that it loads again and again."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_POST

from alerts.control_room.queue import case_marker, queue_of
from alerts.desk.search import count_up_to
from alerts.desk.waiting import MOST_COUNTED
from alerts.emergencies import sop
from alerts.emergencies.contacts import contacts_of
from alerts.emergencies.watch import users_at_consoles
from alerts.models import Alert, Console, Emergency, Policy, StopReason, StrayPanic
from alerts.strays import acknowledge_stray
from ersslink.models import Message
from registry.access import only_for, user_of
from registry.contacts import people_to_call
from registry.models import User, Vehicle
from registry.models.accounts import CONTROL_ROOM_ROLES

control_room_only = only_for(lambda user: user.works_cases)

MOST_IN_A_LIST = 50
# They head the queue, and anyone can invent them, so they must not bury its cases.
MOST_STRAYS_SHOWN = 2
MOST_RECENTLY_CLOSED = 20
MOST_TRAIL_POINTS = 500


@control_room_only
@ensure_csrf_cookie
def page(request: HttpRequest) -> HttpResponse:
    # The alarm stops when this page is left, so other pages open beside it.
    context = {"stop_reasons": StopReason.choices, "stays_open": True}
    context |= {"has_erss": bool(settings.ERSS_URL), "has_sms": bool(settings.SMS_URL)}
    return render(request, "control_room/page.html", context)


@control_room_only
@never_cache
def lists(request: HttpRequest) -> HttpResponse:
    user, now = user_of(request), timezone.now()
    Console.objects.bulk_create(
        [Console(user=user, seen_at=now)],
        update_conflicts=True,
        unique_fields=["user"],
        update_fields=["seen_at"],
    )
    cases = Emergency.objects.visible_to(user).select_related("vehicle")
    queue = queue_of(user, now, whole=bool(request.GET.get("whole")))
    alerts = Alert.objects.visible_to(user).critical().waiting()
    strays = StrayPanic.objects.filter(acknowledged_at=None).order_by("-id")
    stray_count = strays.count() if user.is_supervisor else 0
    context = {
        "queue": queue,
        "escalated": [row.case for row in queue.shown if row.case.escalations],
        "alerts": alerts.select_related("vehicle").order_by("-id")[:MOST_IN_A_LIST],
        "alert_count": count_up_to(alerts, MOST_COUNTED),
        "most_counted": MOST_COUNTED,
        "strays": strays[:MOST_STRAYS_SHOWN] if stray_count else [],
        "stray_count": stray_count,
        "stuck": cases.stuck().order_by("-closed_at")[:MOST_IN_A_LIST],
        "closed": cases.exclude(closed_at=None).order_by("-closed_at")[:MOST_RECENTLY_CLOSED],
        "policy": Policy.current(),
        "state": {"alarms": queue.alarms + stray_count, "cases": queue.markers},
    }
    return _parts(request, "control_room/lists.html", context)


@control_room_only
@never_cache
def case_panel(request: HttpRequest, case_id: int) -> HttpResponse:
    user = user_of(request)
    cases = Emergency.objects.visible_to(user)
    related = ("vehicle__owner", "vehicle__office", "device", "claimed_by", "erss_alert")
    case = get_object_or_404(cases.select_related(*related, "stop_command"), pk=case_id)
    contacts, timeline = contacts_of(case), list(case.timeline.all())
    trail = case.frames.exclude(lat=None).order_by("-time").values_list("lat", "lon")
    at_a_glance = case_marker(case.pk, case.vehicle.number, case.lat, case.lon, case.alarming)
    use_case = sop.use_case(case, contacts)
    context = {
        "case": case,
        "vehicle": case.vehicle,
        "contacts": contacts,
        "first_to_call": [contact for contact in contacts if contact.is_crew] or contacts[:1],
        "referrals": case.referrals.all(),
        "timeline": timeline,
        "use_case": use_case,
        "use_case_name": sop.USE_CASES[use_case],
        "next_step": sop.next_step(case, contacts, timeline),
        "forwarded_message": sop.FORWARDED_MESSAGE,
        "is_mine": case.claimed_by_id == user.pk,
        "is_anothers": case.claimed_by_id not in (None, user.pk),
        "messages_sent": _messages_about(case),
        "colleagues": _colleagues(case) if user.is_supervisor else [],
        "state": {**at_a_glance, "trail": list(trail[:MOST_TRAIL_POINTS])},
    }
    return _parts(request, "control_room/case.html", context)


def _messages_about(case: Emergency) -> list[Message]:
    """The newest message of each purpose, so that a failing link is seen by whoever waits on it."""
    subjects = [case.subject, *([case.stop_command.subject] if case.stop_command else [])]
    messages = Message.objects.filter(subject__in=subjects).defer("payload")
    return list(messages.order_by("purpose", "-id").distinct("purpose"))


def _colleagues(case: Emergency) -> list[tuple[User, bool]]:
    present = set(users_at_consoles(timezone.now()))
    staff = User.objects.covering(case.vehicle.office_id).filter(role__in=CONTROL_ROOM_ROLES)
    return sorted(
        ((user, user in present) for user in staff), key=lambda row: (not row[1], str(row[0]))
    )


@control_room_only
@never_cache
def vehicle_popup(request: HttpRequest, number: str) -> HttpResponse:
    vehicle = get_object_or_404(Vehicle.objects.tracked_by(user_of(request)).numbered(number))
    marker = getattr(vehicle, "position", None)
    context = {
        "vehicle": vehicle,
        "marker": marker,
        "contacts": people_to_call(vehicle),
        "state": {"vehicle": vehicle.number, "at": marker and [marker.lat, marker.lon]},
    }
    return _parts(request, "control_room/vehicle.html", context)


@control_room_only
@require_POST
def stray_seen(request: HttpRequest, stray_id: int) -> HttpResponse:
    acknowledge_stray(stray_id, user=user_of(request))
    return HttpResponse(status=204)


def _parts(request: HttpRequest, template: str, context: dict[str, object]) -> HttpResponse:
    response = render(request, template, context)
    # The page's clocks run on our time, since a console's own may be wrong.
    response["X-Server-Time"] = timezone.now().isoformat()
    return response
