import asyncio

import httpx
import pytest
from auditlog.models import LogEntry
from django.core.asgi import get_asgi_application

from registry.accounts.body_limit import BodyLimit, megabytes_allowed
from registry.models import ApiToken
from registry.models.helpdesk import Complaint
from registry.uploads import MEGABYTE


def post(path, **request):
    async def run():
        transport = httpx.ASGITransport(BodyLimit(get_asgi_application()))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.post(path, **request)

    return asyncio.run(run())


def test_a_change_by_token_is_audited_with_its_user_and_true_address(client, operator):
    token = ApiToken(user=operator, name="Test").issue()
    headers = {"Authorization": f"Token {token}", "X-Forwarded-For": "not an address"}
    client.post("/api/v1/complaints/", {"title": "Test", "text": "Test"}, headers=headers)
    entry = LogEntry.objects.get_for_object(Complaint.objects.get()).get()
    assert (entry.actor, entry.remote_addr) == (operator, "127.0.0.1")


def test_a_declared_size_over_the_limit_is_refused_unread():
    answer = post("/api/v1/firmware/", headers={"Content-Length": str(100 * MEGABYTE + 1)})
    assert answer.status_code == 413
    assert "larger than 100 MB" in answer.json()["detail"]


def test_a_chunked_body_is_cut_off_at_the_limit():
    sent = []

    async def chunks():
        for number in range(10):
            sent.append(number)
            yield b"x" * MEGABYTE

    assert post("/accounts/login/", content=chunks()).status_code == 413
    assert len(sent) == 2


@pytest.mark.django_db(transaction=True)
def test_a_body_within_the_limit_reaches_django():
    assert post("/api/v1/complaints/", content=b"x" * MEGABYTE).status_code == 401


@pytest.mark.parametrize("path", ["/firmware/", "/stock/uploads/", "/api/v1/stock/uploads/"])
def test_firmware_and_stock_may_be_the_largest(path):
    assert megabytes_allowed(path) == 100
