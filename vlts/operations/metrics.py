"""The whole site's figures in Prometheus's format. Any web process gives the same ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from vlts.models.operations import Pulse
from vlts.operations.figures import Figures

PROCESSES = [name for name in Pulse.Of.values if name != Pulse.Of.WATCH]
FRAME_COUNTS = {
    "received": "Frames that came from devices.",
    "stored": "Frames that were accepted, resends included.",
    "refused": "Frames that were rejected or set aside.",
}


@dataclass
class Scrape(Collector):
    # None with the database down. Its figures are then left out, and never given as zero.
    figures: Figures | None
    valkey_is_up: bool

    def collect(self) -> Iterator[Metric]:
        yield _gauge("database_up", "Whether PostgreSQL answers.", self.figures is not None)
        yield _gauge("valkey_up", "Whether Valkey answers.", self.valkey_is_up)
        if self.figures:
            for metrics in (_ingest, _work, _synthetic_panic):
                yield from metrics(self.figures)

    def as_text(self) -> bytes:
        return generate_latest(self)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"vlts_{name}", meaning, value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"vlts_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _age_s(since: datetime | None) -> float:
    return max(0, (timezone.now() - since).total_seconds()) if since else 0


def _ingest(figures: Figures) -> Iterator[Metric]:
    reports = {str(report): report for report in figures.ingests}
    for field, meaning in FRAME_COUNTS.items():
        counter = CounterMetricFamily(f"vlts_frames_{field}", meaning, labels=["ingest"])
        for name, report in reports.items():
            counter.add_metric([name], getattr(report, field))
        yield counter
    for metric, meaning, field in [
        ("journal_backlog_bytes", "Journalled and not yet stored.", "backlog_bytes"),
        ("journal_lag_seconds", "Age of the oldest frame not yet stored.", "lag_s"),
        ("open_sockets", "Connections from devices.", "sockets"),
    ]:
        values = {name: getattr(report, field) for name, report in reports.items()}
        yield _gauges(metric, meaning, "ingest", values)
    writable = {name: not report.unwritable_since for name, report in reports.items()}
    yield _gauges("journal_writable", "Whether the last write worked.", "ingest", writable)
    seen = {name: report.seen_at.timestamp() for name, report in reports.items()}
    yield _gauges("ingest_last_seen_timestamp_seconds", "Its last report.", "ingest", seen)


def _work(figures: Figures) -> Iterator[Metric]:
    unattended, outbox = figures.unattended, figures.outbox.items()
    yield _gauge("open_cases", "Cases that are not closed.", figures.open_cases)
    yield _gauge("unattended_cases", "Cases that are alarming.", unattended.count)
    yield _gauge("oldest_unattended_case_seconds", "Since it opened.", _age_s(unattended.since))
    counts = {link: waiting.count for link, waiting in outbox}
    yield _gauges("undelivered_messages", "Waiting in the outbox.", "link", counts)
    ages = {link: _age_s(waiting.since) for link, waiting in outbox}
    yield _gauges("oldest_undelivered_message_seconds", "Since it was written.", "link", ages)
    lag_s = _age_s(figures.unsummarised_since)
    yield _gauge("summaries_lag_seconds", "Age of the oldest batch not summarised.", lag_s)
    seen = {name: pulse.seen_at.timestamp() for name, pulse in figures.pulses.items()}
    seen = {name: seen.get(name, 0) for name in PROCESSES}
    yield _gauges("last_seen_timestamp_seconds", "Its last sign of life.", "process", seen)


def _synthetic_panic(figures: Figures) -> Iterator[Metric]:
    yield _gauge("synthetic_panic_alarm", "Whether the alarm is raised.", bool(figures.alarm))
    results = {each.address: not each.last.fault for each in figures.trials if each.last}
    yield _gauges("synthetic_panic_passed", "Whether the last one passed.", "address", results)
    passes = {each.address: each.last_pass for each in figures.trials}
    delays = {address: drill.delay_s or 0 for address, drill in passes.items() if drill}
    yield _gauges("synthetic_panic_delay_seconds", "Of the last that passed.", "address", delays)
    times = {at: drill.sent_at.timestamp() if drill else 0 for at, drill in passes.items()}
    yield _gauges("synthetic_panic_last_pass_timestamp_seconds", "0 if none.", "address", times)
