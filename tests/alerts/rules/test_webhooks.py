import hashlib
import hmac
import json

import pytest
from auditlog.models import LogEntry
from django.core.exceptions import ValidationError

from alerts.models.notifications import Delivery
from alerts.rules import releasing
from alerts.rules.tasks import notify
from ersslink import outbox
from ersslink.models import Message, Webhook
from ersslink.webhook_hosts import require_allowed
from registry.models import Role
from tests.alerts.rules.helpers import rule, start
from tests.support import cast
from tests.support.outside import Handler, StandIn, deliver_outbox


@pytest.fixture
def webhook(db, receiver):
    made = Webhook.objects.create(name="Challans", url=receiver.url)
    rule(name="Braking", webhook=made, cooling_off_minutes=0)
    return made


def test_a_post_is_signed_and_keeps_its_key_when_repeated(bus, webhook, receiver):
    alert, receiver.status = start(bus), 503
    notify()
    deliver_outbox()
    receiver.status = 204
    Message.objects.update(due_at=alert.first_at)
    deliver_outbox()
    first, post = receiver.received
    signed = post.headers["X-VLTS-Timestamp"].encode() + b"." + post.body
    digest = hmac.new(webhook.secret.encode(), signed, hashlib.sha256).hexdigest()
    assert post.headers["X-VLTS-Signature"] == f"sha256={digest}"
    body = json.loads(post.body)
    assert body["id"] == post.headers["Idempotency-Key"] == first.headers["Idempotency-Key"]
    assert (body["rule"], body["vehicle"]) == ("Braking", bus.vehicle.number)
    assert (body["alert"]["id"], body["alert"]["lat"]) == (alert.pk, 25.569)
    assert Delivery.objects.get().outcome == "Accepted"


@pytest.mark.parametrize(
    ("address", "is_allowed"),
    [
        ("https://hooks.example/in", True),
        ("https://HOOKS.example:443/in", True),
        ("http://other.example:8080/", True),
        ("https://hooks.example:8443/in", False),
        ("http://other.example/", False),
        ("https://hooks.example.elsewhere.example/", False),
        ("https://hooks.example@elsewhere.example/", False),
        ("https://name:word@hooks.example/", False),
        ("ftp://hooks.example/", False),
        ("hooks.example", False),
        ("https://hooks.example:port/", False),
    ],
)
def test_only_listed_hosts_are_allowed(settings, address, is_allowed):
    settings.WEBHOOK_HOSTS = ["Hooks.example", "other.example:8080"]
    try:
        require_allowed(address)
    except ValidationError:
        assert not is_allowed
    else:
        assert is_allowed


def test_a_host_taken_off_the_list_gets_nothing(bus, webhook, receiver, settings):
    start(bus)
    notify()
    settings.WEBHOOK_HOSTS = []
    deliver_outbox()
    delivery = Delivery.objects.get()
    assert (receiver.received, delivery.outcome) == ([], "Failed")
    assert "is not listed" in delivery.problem


def test_a_redirect_is_not_followed(bus, webhook, receiver):
    with StandIn(204, b"") as elsewhere:

        class Redirecting(Handler):
            def end_headers(self):
                self.send_header("Location", elsewhere.url)
                super().end_headers()

        receiver.RequestHandlerClass, receiver.status = Redirecting, 307
        start(bus)
        notify()
        deliver_outbox()
    assert (len(receiver.received), elsewhere.received) == (1, [])
    assert Delivery.objects.get().problem == "A redirect is not followed (HTTP 307)"


def test_a_dead_receiver_holds_up_only_its_own_posts(bus, webhook, receiver):
    rule("tilt", webhook=Webhook.objects.create(name="Other", url=receiver.url))
    receiver.status = 503
    for _ in range(5):
        start(bus)
    notify()
    outbox.deliver(Message.objects.earliest("pk").pk)
    start(bus, "tilt")
    notify()
    recipients = sorted(Message.objects.values_list("recipient", flat=True))
    assert recipients == [*["Challans"] * releasing.MOST_POSTS_PENDING, "Other"]


def test_the_secret_is_shown_once_and_an_unlisted_host_is_refused(db, client, receiver):
    client.force_login(cast.user(Role.ADMIN))
    base, form = "/admin/ersslink/webhook/", {"name": "Challans", "url": receiver.url}
    refused = client.post(f"{base}add/", form | {"url": "https://unlisted.example/"})
    assert "unlisted.example is not listed" in refused.text
    shown = client.post(f"{base}add/", form, follow=True).text
    made = Webhook.objects.get()
    assert made.secret in shown
    change = f"{base}{made.pk}/change/"
    later = [client.get(change), client.post(change, form, follow=True)]
    assert Webhook.objects.get().secret == made.secret
    assert client.get(f"{base}?secret__startswith=a").status_code == 400
    renewed = client.post(change, form | {"renew": "on"}, follow=True).text
    assert Webhook.objects.get().secret in renewed
    logged = list(LogEntry.objects.values_list("changes"))
    assert made.secret not in str([renewed, logged, *(page.text for page in later)])
