import asyncio
import socket
from datetime import timedelta

import pytest
from asgiref.sync import async_to_sync, sync_to_async
from django.utils import timezone

from ersslink import outbox
from ersslink.email import send_email
from registry.models import Role
from tests.support import cast
from vlts.demo.sandbox.mailbox import Mailbox


@pytest.fixture
def listener(db, settings):
    """Refuses connections until a mailbox serves it."""
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = listener.getsockname()
        yield listener


@async_to_sync
async def deliver_to_mailbox(message, listener):
    mailbox = Mailbox()
    async with await mailbox.serve(listener):
        await asyncio.wait_for(sync_to_async(outbox.deliver)(message.pk), 30)
    return mailbox.letters[0]


def secret_mail():
    lifetime = timedelta(seconds=1)
    return send_email("a@example.org", "test", "Link", "OPEN-ME", lifetime=lifetime, is_secret=True)


def test_a_mail_arrives_over_smtp_with_its_title_on_one_line(listener):
    message = send_email("a@example.org", "test", "बटन\nBcc: b@example.org", "ढीला है")
    letter = deliver_to_mailbox(message, listener)
    assert (letter.to, letter.mail.text) == ("a@example.org", "ढीला है")
    assert letter.mail.subject == "बटन Bcc: b@example.org"
    assert letter.mail.is_automatic
    message.refresh_from_db()
    assert (message.state, message.payload["body"]) == ("delivered", "ढीला है")


def test_a_secret_is_scrubbed_once_sent(listener, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    message = secret_mail()
    assert deliver_to_mailbox(message, listener).mail.text == "OPEN-ME"
    message.refresh_from_db()
    assert message.payload == outbox.SCRUBBED


def test_a_secret_waits_for_the_server_and_is_scrubbed_when_it_expires(listener, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    message = secret_mail()
    outbox.deliver(message.pk)
    message.refresh_from_db()
    assert (message.state, message.payload["body"]) == ("pending", "OPEN-ME")
    time_machine.shift(1.5)
    outbox.deliver(message.pk)
    message.refresh_from_db()
    assert (message.state, message.payload) == ("failed", outbox.SCRUBBED)


def test_an_admin_can_neither_read_nor_filter_by_a_secret(client, db):
    message, page = secret_mail(), "/admin/ersslink/message/"
    client.force_login(cast.user(Role.ADMIN))
    record = client.get(f"{page}{message.pk}/change/").text
    assert "a@example.org" in record
    assert "OPEN-ME" not in record
    assert client.get(page, {"payload__icontains": "OPEN"}).status_code == 400
