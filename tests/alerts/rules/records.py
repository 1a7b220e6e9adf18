from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Rule
from registry.models import Role
from tests.alerts.rules.helpers import unsaved_alert


def routes_for(bus, users):
    alert = unsaved_alert(bus)
    alert.save()
    rule = Rule.objects.create(name="Walked", event=alert.kind, is_active=False)
    firing = Firing.objects.create(rule=rule, alert=alert, vehicle=bus.vehicle, state="told")
    pop_up = Delivery.objects.create(firing=firing, channel="pop_up", user=users[Role.OWNER])
    Delivery.objects.create(firing=firing, channel="sms", address=bus.vehicle.owner.mobile)
    return [f"/api/v1/pop-ups/{pop_up.pk}/dismiss/", f"/api/v1/notifications/?alert={alert.pk}"]
