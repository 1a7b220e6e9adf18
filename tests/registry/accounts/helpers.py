import re
from base64 import b32decode

from django_otp.oath import totp

from ersslink.models import Message

PASSWORD = "a made-up password"


def texted_code(mobile):
    return Message.objects.filter(recipient=mobile).latest("pk").payload["text"][:6]


def other_than(code):
    return f"{(int(code) + 1) % 10**6:06}"


def give_password(client, user, password=PASSWORD, address="127.0.0.1", **more):
    form = {"username": user.username, "password": password, **more}
    return client.post("/accounts/login/", form, REMOTE_ADDR=address)


def give_code(client, code):
    return client.post("/accounts/login/code/", {"code": code})


def app_code(key, steps_ahead=0):
    return f"{totp(key, drift=steps_ahead):06}"


def key_shown_on(page):
    return b32decode(re.search(r'id="secret">([^<]+)', page.text)[1].replace(" ", ""))


def enrol(client, user):
    """Signs in for the first time. Returns the app's key and the recovery codes."""
    give_password(client, user)
    key = key_shown_on(client.get("/accounts/login/code/"))
    return key, re.findall(r"<li><code>(.+?)<", give_code(client, app_code(key)).text)


def is_signed_in(client):
    return client.get("/accounts/").status_code == 200
