"""The route by which ERSS acknowledges, reports and stops."""

from django.conf import settings
from django.http import Http404, HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from alerts.emergencies.from_erss import apply_callback
from ersslink.erss.callback import LARGEST_BODY_BYTES, parse_callback
from ersslink.signing import is_authentic


@csrf_exempt
@require_POST
def erss_callback(request: HttpRequest) -> JsonResponse:
    body = request.read(LARGEST_BODY_BYTES + 1)
    if len(body) > LARGEST_BODY_BYTES:
        return _refusal(413, f"The body is larger than {LARGEST_BODY_BYTES} bytes.")
    if not is_authentic(settings.ERSS_SECRET, request.headers, body):
        return _refusal(401, "The signature is wrong, or its timestamp is over five minutes out.")
    try:
        callback = parse_callback(body)
    except ValueError as error:
        return _refusal(400, str(error))
    try:
        case = apply_callback(callback)
    except Http404:
        return _refusal(404, "No such incident is with ERSS.")
    return JsonResponse({"accepted": True, "state": case.state})


def _refusal(status: int, reason: str) -> JsonResponse:
    return JsonResponse({"accepted": False, "reason": reason}, status=status)
