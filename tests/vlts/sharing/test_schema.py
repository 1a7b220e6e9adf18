"""Holds what the API answers against what its schema declares."""

import re
from functools import cached_property
from itertools import islice

import pytest
from django.test import Client
from django.utils import timezone
from jsonschema import Draft4Validator, FormatChecker

from registry.models import Role
from tests.support import frames
from tests.support.feed import Feed
from tests.vlts.sharing.holders import Holder
from tests.vlts.test_every_route import SUBJECTS, World
from vlts.models.sharing import SharingKey
from vlts.owners.shares import make_share

V1 = "/api/v1/"
CALLERS = [(Role.ADMIN, Role.SUPERVISOR, "key"), (Role.OWNER, Role.DEALER, Role.MANUFACTURER)]
FORMATS = FormatChecker(["date", "email"])


@FORMATS.checks("date-time")
def is_utc(value):
    return not isinstance(value, str) or re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]{8,15}Z", value)


def as_json_schema(node):
    """OpenAPI's `nullable` becomes a choice, and a key that is not declared becomes a fault."""
    if isinstance(node, list):
        return [as_json_schema(each) for each in node]
    if not isinstance(node, dict):
        return node
    schema = {name: as_json_schema(value) for name, value in node.items()}
    if schema.get("type") == "object" and "properties" in schema:
        schema.setdefault("additionalProperties", False)
        required, fields = schema.get("required", []), node["properties"]
        schema["required"] = [name for name in required if not fields[name].get("writeOnly")]
    return {"anyOf": [schema, {"type": "null"}]} if node.get("nullable") is True else schema


class Api:
    def __init__(self):
        self.world = World.of("THEIRS", "ML05")
        bus, users = self.world.bus, self.world.users
        self.urls = [url for subject in SUBJECTS for url in subject.routes_for(bus, users)]
        self.clients = {role: Client() for role in users}
        for role, client in self.clients.items():
            client.force_login(users[role])
        secret = SharingKey.objects.get().issue()
        self.clients["key"] = Client(headers={"Authorization": f"Bearer {secret}"})
        self.schema = Client().get(f"{V1}schema/?format=json").json()
        self.faults = set()

    @cached_property
    def components(self):
        return as_json_schema(self.schema["components"])

    def path_of(self, url):
        """A fixed path wins over one with a parameter, as it does in OpenAPI."""
        for path in sorted(self.schema["paths"], key=lambda path: path.count("{")):
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", path), url.partition("?")[0]):
                return path
        return None

    def answers_to(self, url, query):
        """Of each group, the answer to the first caller who may have it."""
        for callers in CALLERS:
            answers = (self.clients[caller].get(url, query) for caller in callers)
            yield from islice((answer for answer in answers if answer.status_code == 200), 1)

    def check(self, method, url, answer):
        path, status = self.path_of(url), str(answer.status_code)
        self.faults |= {
            f"{method} {path}: {fault}"
            for fault in self.faults_of(self.schema["paths"][path][method], status, answer)
        }

    def faults_of(self, operation, status, answer):
        if status not in operation["responses"]:
            return [f"{status} is not declared"]
        content = operation["responses"][status].get("content", {})
        kind = answer.get("Content-Type", "").partition(";")[0]
        if kind not in content:
            return [] if "*/*" in content or status == "204" else [f"{kind} is not in {[*content]}"]
        if content[kind]["schema"].get("format") == "binary":
            return [] if kind != "application/json" else ["JSON is declared as a file"]
        if not kind.endswith("json"):
            return []
        schema = {**as_json_schema(content[kind]["schema"]), "components": self.components}
        errors = Draft4Validator(schema, format_checker=FORMATS).iter_errors(answer.json())
        return [
            f"{re.sub('[0-9]+', '', error.json_path)} {(error.context or [error])[0].message[:160]}"
            for error in errors
        ]

    def post(self, role, path, body=None):
        answer = self.clients[role].post(V1 + path, body or {}, content_type="application/json")
        assert answer.status_code < 300, (path, answer.text)
        self.check("post", V1 + path, answer)
        return answer.json() if answer.content else None


@pytest.fixture
def api(db):
    return Api()


def test_every_get_answers_as_declared(api):
    bus, owner = api.world.bus, api.world.users[Role.OWNER]
    Feed()(frames.report(bus.imei))
    _, link = make_share(bus.vehicle.pk, user=owner, label="Test link", hours=1)
    number = bus.vehicle.number
    needed = {"q": number, "vehicle": number, "alert": bus.vehicle.alerts.latest("pk").pk}
    needed["at"] = timezone.now().isoformat()
    known = [*api.urls, V1 + link[link.index("shared/") :]]
    urls = {api.path_of(url): url.partition("?")[0] for url in known}

    for path, operations in api.schema["paths"].items():
        if "get" not in operations:
            continue
        url, asked = urls.get(path, path), operations["get"].get("parameters", [])
        names = [one["name"] for one in asked if one["in"] == "query" and one.get("required")]
        query = {name: needed[name] for name in names}
        query |= {"vehicle": number} if "/history/" in path else {}
        if not (good := list(api.answers_to(url, query))):
            api.faults.add(f"get {path}: answers nobody")
        for answer in good:
            api.check("get", url, answer)
    assert not api.faults, "\n".join(sorted(api.faults))


def test_the_main_posts_answer_as_declared(api):
    bus = api.world.bus
    case, alert = f"emergencies/{bus.case.pk}/", f"alerts/{bus.vehicle.alerts.latest('pk').pk}/"
    api.post(Role.OPERATOR, case + "claim/")
    api.post(Role.OPERATOR, case + "calls/", {"answered": False})
    api.post(Role.OPERATOR, case + "forward/")
    api.post(Role.OPERATOR, case + "stop/", {"reason": "help_arrived"})
    api.post(Role.SUPERVISOR, case + "close/")
    api.post(Role.OPERATOR, alert + "acknowledge/")
    api.post(Role.OPERATOR, "report-runs/", {"report": "fleet", "file_format": "csv"})
    mine = {"vehicle": bus.vehicle.number}
    api.post(Role.OWNER, "shares/", {**mine, "label": "Test link", "hours": 1})
    api.post(
        Role.OWNER, "crew/", {**mine, "name": "Test", "duty": "helper", "mobile": "9000300002"}
    )
    for _ in range(2):
        made = api.post("key", "sharing/hand-overs/", {"reference": "T-2"})
    api.post("key", f"sharing/hand-overs/{made['id']}/positions/", {"lat": 25.9, "lon": 91.8})
    assert not api.faults, "\n".join(sorted(api.faults))


def test_the_walk_notices_an_answer_that_departs_from_the_schema(db):
    operation = Client().get(f"{V1}schema/?format=json").json()
    schema = {
        "$ref": "#/components/schemas/HandOver",
        "components": as_json_schema(operation["components"]),
    }
    receipt = Holder().hand_over().json() | {"received_at": "2026-01-01T10:00:00+05:30", "id": None}
    errors = Draft4Validator(schema, format_checker=FORMATS).iter_errors(receipt)
    assert {error.validator for error in errors} == {"additionalProperties", "format", "type"}
