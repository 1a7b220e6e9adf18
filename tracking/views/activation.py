from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.models.tagging import Tagging
from registry.tagging.api import TaggingSerializer
from registry.tagging.views.submitting import press, tagging_or_404
from registry.tagging.views.wizard import fitters_only
from tracking.activation import activate, activations_of
from tracking.devices.polling import live_part, part_response, polled


@polled
@fitters_only
def trial_progress(request: HttpRequest, tagging_id: int) -> HttpResponse:
    tagging = tagging_or_404(request, tagging_id)
    sent = activations_of(tagging.fitment).order_by("pk").last() if tagging.fitment else None
    context = {"tagging": tagging, "activation": sent}
    return part_response(live_part(request, request.path, "tagging/trial.html", context))


@fitters_only
@require_POST
def send_activation(request: HttpRequest, tagging_id: int) -> HttpResponse:
    press(request, activate, tagging_id)
    return redirect("tagging-step", tagging_id, "trial")


@extend_schema(request=None, responses=TaggingSerializer, description=activate.__doc__)
@api_view(["POST"])
def activate_by_api(request: Request, tagging_id: int) -> Response:
    activate(tagging_id, user=user_of(request))
    return Response(TaggingSerializer(Tagging.objects.get(pk=tagging_id)).data)
