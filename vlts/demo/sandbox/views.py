"""The sandbox's page. Its views are async, so that they share the simulator's loop."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from registry.identifiers import plate_or_none
from tracking.devices.polling import live_part, part_response
from tracking.protocols.records import Event
from vlts.demo.sandbox import common_layer
from vlts.demo.sandbox.mailbox import mailbox
from vlts.demo.sandbox.world import world

MOST_SHOWN = 40
ALONG_WITH = {
    Event.TILT: "Tilt",
    Event.IMPACT: "Impact",
    Event.OVERSPEED: "Over speed",
    Event.POWER_CUT: "Main power removal",
    Event.WIRE_CUT: "Panic button wire cut",
}
REPORTS = {
    "acknowledge": "",
    "report": "Demo patrol car 7 is on its way",
    "stop": "The patrol has reached the vehicle",
}


async def page(request: HttpRequest) -> HttpResponse:
    numbers = sorted({*world().trackers, *world().spares})
    context = {
        "site_url": settings.PUBLIC_URL,
        "numbers": numbers,
        "suggested": next(iter(world().trackers), numbers[0]),
        "along_with": ALONG_WITH,
        "moods": common_layer.MOODS,
        "mood": common_layer.receiver().mood,
    }
    return render(request, "sandbox/page.html", context)


async def desk(request: HttpRequest) -> HttpResponse:
    erss = world().erss
    incidents = list(reversed(erss.incidents.values()))[:MOST_SHOWN]
    context = {"erss": erss, "incidents": incidents}
    return part_response(live_part(request, "/desk/", "sandbox/desk.html", context))


async def inboxes(request: HttpRequest) -> HttpResponse:
    wanted = "".join(filter(str.isdigit, request.GET.get("phone", "")[:20]))
    texts = [text for text in world().texts if wanted in text.number][:MOST_SHOWN]
    return render(request, "sandbox/inboxes.html", {"texts": texts})


async def mail(request: HttpRequest) -> HttpResponse:
    return render(request, "sandbox/mail.html", {"letters": list(mailbox.letters)[:MOST_SHOWN]})


@require_POST
async def press(request: HttpRequest) -> HttpResponse:
    tracker = world().tracker_of(plate_or_none(request.POST.get("vehicle", "")[:40]) or "")
    if tracker:
        event = request.POST.get("along_with", "")
        along_with = Event(event) if event in ALONG_WITH else None
        tracker.press(along_with, by_sms=request.POST.get("by") == "sms")
    return render(request, "sandbox/pressed.html", {"tracker": tracker})


@require_POST
async def switch_erss(request: HttpRequest) -> HttpResponse:
    world().erss.is_down = not world().erss.is_down
    return await desk(request)


@require_POST
async def call_back(request: HttpRequest, incident_id: str, action: str) -> HttpResponse:
    erss = world().erss
    if action in REPORTS and (incident := erss.incidents.get(incident_id)):
        accepted = await erss.call_back(incident, action, REPORTS[action])
        incident.note = f"VLTS {'accepted' if accepted else 'did not accept'} our {action}."
    return await desk(request)
