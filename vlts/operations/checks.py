"""What a load balancer and Prometheus ask.

They are answered ahead of all other middleware, so they need no session, which lives in the
database, and no known host name, since they come to the machine's own address.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from django import db
from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.utils.crypto import constant_time_compare
from prometheus_client import CONTENT_TYPE_LATEST

from registry.accounts.middleware import Handler
from vlts.operations.figures import read_figures
from vlts.operations.metrics import Scrape
from vlts.runtime.preflight import valkey_answers

DATABASE_LIMIT_S = 4

Answer = TypeVar("Answer")

# However many ask, and however the database hangs, the checks hold no more of its connections.
_askers = ThreadPoolExecutor(2, thread_name_prefix="checks")


def answer_checks(get_response: Handler) -> Handler:
    checks = {"/livez": _live, "/readyz": _ready, "/metrics": _metrics}

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (check := checks.get(request.path.removesuffix("/"))):
            return get_response(request)
        if request.method not in ("GET", "HEAD"):
            return HttpResponseNotAllowed(["GET", "HEAD"])
        response = check(request)
        response["Cache-Control"] = "no-store"
        return response

    return middleware


def _say(text: str, status: int = 200) -> HttpResponse:
    return HttpResponse(f"{text}\n", content_type="text/plain", status=status)


def _live(request: HttpRequest) -> HttpResponse:
    return _say("alive")


def _ready(request: HttpRequest) -> HttpResponse:
    """Valkey is not asked: without it the control room still loads its queue, and alarms."""
    return _say("ready") if _ask_database(_takes_writes) else _say("not ready", 503)


def _metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return _say("Not found.", 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        refusal = _say("Send the metrics token as Authorization: Bearer TOKEN.", 401)
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    scrape = Scrape(_ask_database(read_figures), valkey_answers(settings.VALKEY_URL))
    return HttpResponse(scrape.as_text(), content_type=CONTENT_TYPE_LATEST)


def _takes_writes() -> bool:
    with db.connection.cursor() as cursor:
        cursor.execute("SHOW transaction_read_only")
        return bool(cursor.fetchone() == ("off",))


def _ask_database(question: Callable[[], Answer]) -> Answer | None:
    """None if it is down, or silent."""

    def ask() -> Answer:
        try:
            return question()
        finally:
            db.connection.close()

    asked = _askers.submit(ask)
    try:
        return asked.result(DATABASE_LIMIT_S)
    except (db.OperationalError, db.InterfaceError, TimeoutError):
        asked.cancel()
        return None
