"""A made-up M2M provider. It keeps no records, so each answer follows from the ICCID."""

import json
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from ersslink.m2m.transport import MOST_PER_REQUEST

UNKNOWN_PREFIX = "899190"
# By the first six digits: activation, KYC, and the days of validity that are left.
CASES: dict[str, tuple[str, str, int | None]] = {
    "899191": ("inactive", "pending", None),
    "899192": ("suspended", "rejected", None),
    "899193": ("terminated", "verified", -1),
    "899194": ("active", "verified", 730),
}


@csrf_exempt
@require_POST
async def sim_status(request: HttpRequest) -> HttpResponse:
    given = request.headers.get("Authorization", "")
    if not constant_time_compare(given, f"Bearer {settings.M2M_TOKEN}"):
        return JsonResponse({"error": "Wrong token"}, status=401)
    try:
        iccids = json.loads(request.body)["iccids"]
    except (ValueError, KeyError, TypeError):
        iccids = None
    if not isinstance(iccids, list) or len(iccids) > MOST_PER_REQUEST:
        return JsonResponse({"error": f"Send up to {MOST_PER_REQUEST} iccids"}, status=400)
    known = [iccid for iccid in map(str, iccids) if not iccid.startswith(UNKNOWN_PREFIX)]
    return JsonResponse({"sims": [_status_of(iccid) for iccid in known]})


def _status_of(iccid: str) -> dict[str, object]:
    activation, kyc, days = CASES.get(iccid[:6], ("active", "verified", None))
    until = None if days is None else timezone.localdate() + timedelta(days=days)
    return {"iccid": iccid, "activation": activation, "kyc": kyc, "valid_until": until}


urlpatterns = [path("m2m/sims/status", sim_status)]
