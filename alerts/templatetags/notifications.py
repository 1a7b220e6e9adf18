from django import template

from alerts.models import Alert
from alerts.models.notifications import Delivery
from registry.models import User

register = template.Library()
MOST_SHOWN = 200


@register.simple_tag
def deliveries_about(alert: Alert, user: User) -> list[Delivery]:
    deliveries = Delivery.objects.visible_to(user).about(alert)
    return list(deliveries.select_related("firing__rule", "message").order_by("pk")[:MOST_SHOWN])
