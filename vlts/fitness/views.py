from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from registry.access import only_for, user_of
from vlts.fitness.search import LONGEST_TYPED, find_vehicles, may_check
from vlts.fitness.verdict import check_fitness


@never_cache
@only_for(may_check)
def fitness_page(request: HttpRequest) -> HttpResponse:
    typed = request.GET.get("q", "").strip()
    context: dict[str, object] = {"typed": typed[:LONGEST_TYPED], "longest": LONGEST_TYPED}
    status = 200
    if typed:
        try:
            vehicles = find_vehicles(typed, user=user_of(request))
        except ValidationError as error:
            context["refusal"], status = error.message, 400
        else:
            context["reports"] = [check_fitness(vehicle) for vehicle in vehicles]
            status = 200 if vehicles else 404
    return render(request, "fitness/page.html", context, status=status)
