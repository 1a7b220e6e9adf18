from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from registry.access import user_of
from registry.models import Role

HOMES: dict[str, str] = {Role.ADMIN: "admin:index", Role.AGENCY: "lab"}


@login_required
def home(request: HttpRequest) -> HttpResponse:
    """Each role lands where its work is."""
    user = user_of(request)
    if user.works_cases:
        return redirect("control-room")
    return redirect(HOMES.get(user.role, "vehicles"))
