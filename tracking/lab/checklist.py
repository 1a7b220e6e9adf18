"""A run as its report shows it."""

from dataclasses import dataclass

from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from tracking.devices.wording import in_words
from tracking.models.lab import LabRun, LabTrial
from tracking.protocols.conformance import REQUIRED_EVENTS, REQUIRED_PACKETS
from tracking.protocols.records import Family

PACKET_MEANINGS = {
    "LGN": gettext_lazy("login"),
    "PVT": gettext_lazy("position"),
    "NRM": gettext_lazy("position"),
    "EPB": gettext_lazy("emergency"),
    "CRT": gettext_lazy("critical alert"),
    "ALT": gettext_lazy("alert"),
    "FUL": gettext_lazy("full position"),
    "BTH": gettext_lazy("batch"),
    "ACK": gettext_lazy("acknowledgement"),
    "PC": gettext_lazy("parameter change"),
    "HEL": gettext_lazy("health"),
    "HLM": gettext_lazy("health"),
    "ACTVR": gettext_lazy("activation reply"),
    "HCHKR": gettext_lazy("health check reply"),
}


@dataclass(frozen=True, slots=True)
class Item:
    name: str
    meaning: StrOrPromise
    count: int
    required: bool


class Checklist:
    """Costs no query if the run's `trials` were prefetched."""

    def __init__(self, run: LabRun, departure_count: int) -> None:
        self.run, self.departure_count = run, departure_count
        packets, events = (
            table[Family(run.protocol)] for table in (REQUIRED_PACKETS, REQUIRED_EVENTS)
        )
        self.packets = [
            Item(name, PACKET_MEANINGS.get(name, ""), run.packets.get(name, 0), name in packets)
            for name in dict.fromkeys([*packets, *run.packets])
        ]
        self.events = [
            Item(in_words(name), "", run.events.get(name, 0), name in events)
            for name in dict.fromkeys([*events, *run.events])
        ]
        tried = {trial.kind: trial for trial in run.trials.all()}
        self.trials = [(kind, tried.get(kind)) for kind in LabTrial.Kind]
        ticks = [item.count > 0 for item in self.packets + self.events if item.required]
        ticks += [bool(trial and trial.acknowledged_at) for _, trial in self.trials]
        self.done, self.total = sum(ticks), len(ticks)

    @property
    def conforms(self) -> bool:
        return self.done == self.total and not self.departure_count
