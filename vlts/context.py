from django.conf import settings
from django.http import HttpRequest


def site(request: HttpRequest) -> dict[str, str]:
    return {"state_name": settings.STATE_NAME, "sandbox_url": settings.SANDBOX_URL}
