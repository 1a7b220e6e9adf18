"""A stand-in for ERSS-112 that keeps to the contract in docs/outside-links.md."""

import asyncio
import json
import uuid
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import httpx
from django.conf import settings
from django.utils import timezone
from lxml import etree

from ersslink.erss.cap import NAMESPACE
from ersslink.signing import signed_headers

MOST_INCIDENTS = 200
# What the desk does by itself for a simulated vehicle, and how long after the alert.
SCRIPT = [
    (timedelta(seconds=3), "acknowledge", ""),
    (timedelta(seconds=45), "report", "Demo patrol car 7 is on its way"),
    (timedelta(minutes=4), "stop", "The patrol has reached the vehicle"),
]


@dataclass
class Incident:
    id: str
    reference: str
    opened_at: datetime = field(default_factory=timezone.now)
    vehicle: str = ""
    place: str = ""
    contacts: str = ""
    callback_url: str = ""
    state: str = "Open"
    note: str = ""
    messages: set[str] = field(default_factory=set)
    script_steps_done: int = 0


class ErssDesk:
    def __init__(self) -> None:
        self.incidents: dict[str, Incident] = {}
        self.is_down = False
        self._client = httpx.AsyncClient(timeout=5, trust_env=False)

    def receive(self, document: bytes) -> Incident:
        alert = etree.fromstring(document, etree.XMLParser(resolve_entities=False))

        def text(path: str) -> str:
            return alert.findtext(path, "", {None: NAMESPACE})

        def parameter(name: str) -> str:
            return text(f"info/parameter[valueName='{name}']/value")

        key = text("incidents")
        incident = self.incidents.setdefault(key, Incident(key, f"DEMO-{key[:6].upper()}"))
        incident.messages.add(text("identifier"))
        incident.vehicle, incident.contacts = parameter("vehicle"), parameter("contacts")
        incident.place, incident.callback_url = text("info/area/areaDesc"), parameter("callback")
        incident.note = text("note") or incident.note
        if text("msgType") == "Cancel":
            incident.state = "Recalled"
        else:
            incident.state = "Stopped" if parameter("stopReason") else "Open"
        if len(self.incidents) > MOST_INCIDENTS:
            del self.incidents[next(iter(self.incidents))]
        return incident

    async def call_back(self, incident: Incident, action: str, text: str) -> bool:
        fields = {"id": str(uuid.uuid4()), "incident": incident.id, "action": action, "text": text}
        body = json.dumps(fields).encode()
        headers = signed_headers(settings.ERSS_SECRET, body)
        try:
            answer = await self._client.post(incident.callback_url, content=body, headers=headers)
        except httpx.HTTPError:
            return False
        if answer.is_success and action == "stop":
            incident.state = "Stopped"
        return answer.is_success

    async def work(self, vehicles: set[str]) -> None:
        """Follows the script for these vehicles, and leaves the others to a person."""
        while True:
            await asyncio.sleep(1)
            for incident in list(self.incidents.values()):
                is_ours = incident.vehicle in vehicles and incident.state == "Open"
                if is_ours and not self.is_down and incident.script_steps_done < len(SCRIPT):
                    after, action, text = SCRIPT[incident.script_steps_done]
                    if timezone.now() >= incident.opened_at + after:
                        incident.script_steps_done += await self.call_back(incident, action, text)
