"""The headers of every answer, and the pages that refuse."""

import re

import pytest
from django.db import OperationalError
from django.test import Client
from django_otp.plugins.otp_static.models import StaticToken

from registry.accounts import codes, totp
from registry.models import Role
from registry.models.sign_in import TextedCode
from tests.registry.tagging.fitter import last_text
from tests.support import cast

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("url", ["/", "/admin/", "/api/docs/", "/api/v1/vehicles/", "/nowhere/"])
def test_every_answer_has_a_strict_policy_and_stays_out_of_caches(client, url):
    client.force_login(cast.user(Role.ADMIN))
    answer = client.get(url)
    policy = dict(part.split(maxsplit=1) for part in answer["Content-Security-Policy"].split(";"))
    assert [policy[kind] for kind in ("default-src", "script-src", "style-src")] == ["'self'"] * 3
    assert (policy["img-src"], policy["frame-ancestors"]) == ("'self' data:", "'none'")
    assert "no-store" in answer["Cache-Control"]


@pytest.mark.parametrize(
    ("url", "status", "cause"),
    [
        ("/api/v1/vehicles/a%00b/", 400, "null character"),
        ("/vehicles/?q=" + "a" * 8000, 414, "8,000 characters"),
    ],
    ids=["null in the path", "too long"],
)
def test_an_odd_address_is_refused_with_its_cause(client, operator, url, status, cause):
    client.force_login(operator)
    answer = client.get(url)
    assert (answer.status_code, cause in answer.text) == (status, True)


def test_an_unknown_host_name_says_which_setting_to_change(client):
    answer = client.get("/", headers={"Host": "elsewhere.example"})
    assert (answer.status_code, "VLTS_ALLOWED_HOSTS" in answer.text) == (400, True)


def test_a_form_without_its_token_says_that_nothing_was_saved():
    answer = Client(enforce_csrf_checks=True).post("/accounts/login/")
    assert (answer.status_code, "Nothing was saved" in answer.text) == (403, True)


def test_a_failure_of_the_database_gets_a_plain_page_that_tells_nothing_of_it(monkeypatch):
    def fail(*args, **kwargs):
        raise OperationalError("a detail")

    monkeypatch.setattr("django.db.backends.utils.CursorWrapper.execute", fail)
    answer = Client(raise_request_exception=False).get("/enlisted/")
    monkeypatch.undo()
    assert answer.status_code == 500
    assert ("call 112" in answer.text, "a detail" in answer.text) == (True, False)


def test_the_database_holds_no_usable_recovery_code_or_texted_code(operator):
    shown = {code.replace("-", "") for code in totp.new_recovery_codes(operator)}
    stored = set(StaticToken.objects.values_list("token", flat=True))
    assert (len(stored), shown & stored) == (10, set())

    codes.send_sign_in_code("9000100001", "192.0.2.1", is_known=True)
    texted = re.search(r"\d{6}", last_text("sign_in_code").payload["text"])[0]
    assert texted not in TextedCode.objects.get().token
