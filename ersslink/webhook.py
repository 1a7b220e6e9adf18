"""Signed posts to the systems that an admin has named: docs/outside-links.md."""

import json
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError

from ersslink import outbox
from ersslink.models import Message, Webhook
from ersslink.signing import signed_headers
from ersslink.transport import DeliveryError, exchange
from ersslink.webhook_hosts import require_allowed

LIFETIME = timedelta(hours=6)
# These find fault with the post itself. Any other refusal may be mended, and is tried again.
HOPELESS = (400, 409, 410, 413, 415, 422)


def post(webhook: Webhook, kind: str, body: dict[str, Any], *, subject: str = "") -> Message:
    payload = {"webhook": webhook.pk, "body": body}
    return outbox.enqueue(
        f"webhook.{kind}", webhook.name, payload, lifetime=LIFETIME, subject=subject
    )


def send(message: Message) -> str:
    webhook = Webhook.objects.filter(pk=message.payload["webhook"]).first()
    if webhook is None:
        raise DeliveryError("The webhook has been deleted", permanent=True)
    try:
        require_allowed(webhook.url)
    except ValidationError as error:
        raise DeliveryError(error.messages[0], permanent=True) from None
    body = json.dumps({"id": str(message.key), **message.payload["body"]}).encode()
    headers = {"Content-Type": "application/json", "Idempotency-Key": str(message.key)}
    headers |= signed_headers(webhook.secret, body)
    status, _ = exchange(
        "The receiver", "POST", webhook.url, content=body, headers=headers, follow_redirects=False
    )
    if 300 <= status < 400:
        raise DeliveryError(f"A redirect is not followed (HTTP {status})", permanent=True)
    if not 200 <= status < 300:
        raise DeliveryError(
            f"The receiver refused it (HTTP {status})", permanent=status in HOPELESS
        )
    return f"HTTP {status}"
