"""The routes that the site calls: ERSS's, and Kannel's sendsms."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from lxml import etree

from ersslink.signing import is_authentic
from vlts.demo.sandbox.world import world


@csrf_exempt
async def receive_cap(request: HttpRequest) -> HttpResponse:
    if world().erss.is_down:
        return HttpResponse("Switched off on the sandbox page", status=503)
    if not is_authentic(settings.ERSS_SECRET, request.headers, request.body):
        return JsonResponse({"accepted": False}, status=401)
    try:
        incident = world().erss.receive(request.body)
    except etree.XMLSyntaxError:
        return JsonResponse({"accepted": False}, status=400)
    return JsonResponse({"accepted": True, "reference": incident.reference})


async def send_sms(request: HttpRequest) -> HttpResponse:
    query = request.GET
    if query.get("password") != settings.SMS_PASSWORD:
        return HttpResponse("Authorization failed for sendsms", status=403)
    number = query.get("to", "").lstrip("+").removeprefix("91")
    world().deliver_sms(number, query.get("text", ""), query.get("dlr-url", ""))
    return HttpResponse("0: Accepted for delivery", status=202)
