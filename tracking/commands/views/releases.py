"""The page of firmware releases."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.serializers import ValidationError

from registry.access import only_for, user_of
from tracking.commands import access, forms, inputs
from tracking.commands.firmware import LARGEST_FIRMWARE_MB
from tracking.commands.refusal import Refused
from tracking.models.firmware import FirmwareRelease

PAGE_SIZE = 50


@only_for(access.may_see_firmware)
def release_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    models = access.models_released_by(user).select_related("manufacturer")
    if request.method == "POST":
        if not models:
            raise PermissionDenied
        return _upload(request)
    releases = FirmwareRelease.objects.visible_to(user).order_by("-pk")
    pages = Paginator(releases.select_related("model__manufacturer", "uploaded_by"), PAGE_SIZE)
    context = {
        "page": pages.get_page(request.GET.get("page")),
        "models": models,
        "largest_mb": LARGEST_FIRMWARE_MB,
        "may_roll_out": access.is_admin(user),
    }
    return render(request, "commands/firmware.html", context)


def _upload(request: HttpRequest) -> HttpResponse:
    try:
        given = {**request.POST.dict(), **request.FILES.dict()}
        release = inputs.upload_release(user_of(request), given)
    except (Refused, ValidationError) as error:
        return forms.show_errors(request, error)
    messages.success(request, _("%(release)s is stored.") % {"release": release})
    return HttpResponseClientRedirect(reverse("firmware"))
