"""What holds for every request and answer, so that no view needs to see to it."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from registry.accounts.middleware import Handler
from vlts.security.refusals import refusal

LONGEST_ADDRESS = 8000


def refuse_odd_addresses(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if len(request.path) + len(query) > LONGEST_ADDRESS:
            advice = _("An address takes up to 8,000 characters.")
            return refusal(request, 414, _("The request was refused"), advice)
        # PostgreSQL cannot even search for one. In a query, each form names its own field.
        if "\0" in request.path:
            advice = _("The address holds a null character.")
            return refusal(request, 400, _("The request was refused"), advice)
        return get_response(request)

    return middleware


def keep_out_of_caches(get_response: Handler) -> Handler:
    """So that Back, after signing out at a shared desk, shows nobody's records."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware
