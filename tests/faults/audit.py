"""What must hold after every fault."""

import time
from collections import Counter

from celery import Celery

SETTLES_WITHIN_S = 120

POSITIONS = """
    SELECT imei, extract(epoch FROM time)::int8 FROM tracking_position
    JOIN registry_device AS device ON device.id = device_id
    WHERE imei = ANY(%s) AND time >= to_timestamp(%s)"""
CASES = """
    SELECT number, forwarded_at IS NOT NULL FROM alerts_emergency
    JOIN registry_vehicle AS vehicle ON vehicle.id = vehicle_id WHERE number = ANY(%s)"""
ALERTS = """
    SELECT number, kind, count FROM alerts_alert
    JOIN registry_vehicle AS vehicle ON vehicle.id = vehicle_id WHERE number = ANY(%s)"""
# Each bus whose day summaries count other than the positions that it has.
WRONG_SUMMARIES = """
    SELECT number, stored, summarised FROM registry_vehicle AS vehicle
    JOIN registry_fitment ON vehicle_id = vehicle.id
    JOIN (SELECT device_id, count(*) AS stored FROM tracking_position GROUP BY 1) AS positions
        USING (device_id)
    LEFT JOIN (SELECT vehicle_id, sum(reports) AS summarised FROM tracking_daysummary GROUP BY 1)
        AS days USING (vehicle_id)
    WHERE number = ANY(%s) AND stored IS DISTINCT FROM summarised"""


def settles(look, wanted):
    """Unlike `eventually`, it says what it found instead."""
    deadline = time.monotonic() + SETTLES_WITHIN_S
    while (found := look()) != wanted:
        assert time.monotonic() < deadline, f"Wanted {wanted!s:.600}, but found {found!s:.600}"
        time.sleep(0.3)


def stored_once(centre, sent, since):
    """Takes the IMEI and the second of each frame."""
    wanted, imeis = Counter(sent), list({imei for imei, _ in sent})

    def differences():
        stored = Counter(centre.ask(POSITIONS, imeis, since))
        return {"lost": list(wanted - stored), "extra": list(stored - wanted)}

    settles(differences, {"lost": [], "extra": []})


def summarised_once(centre, buses):
    """Asks for the sweep, to spare the wait for beat."""
    with Celery(broker=centre.broker_url, set_as_current=False) as celery:

        def wrong():
            celery.send_task("tracking.summaries.tasks.summarise_days", queue="routine", expires=5)
            return centre.ask(WRONG_SUMMARIES, [bus.number for bus in buses])

        settles(wrong, [])


def nothing_is_lost_or_doubled(traffic):
    centre = traffic.centre
    traffic.flows()
    traffic.finish()
    sent = [(one.bus.imei, second) for one in traffic.moving for second in one.acknowledged]
    stored_once(centre, sent, traffic.began_at)
    sent = [(one.bus.imei, second) for one in traffic.panicking for second in one.acknowledged]
    stored_once(centre, sent, 0)

    panicking = [tracker.bus for tracker in traffic.panicking]
    everyone = panicking + [tracker.bus for tracker in traffic.moving]
    numbers = [bus.number for bus in everyone]
    forwarded = sorted((bus.number, True) for bus in panicking)
    settles(lambda: sorted(centre.ask(CASES, numbers)), forwarded)
    for bus in panicking:
        assert centre.erss.has_accepted(bus)
        assert len({(one.key, one.body) for one in centre.erss.forwards_of(bus)}) == 1

    speeding = [(one.bus.number, "overspeed", len(one.made)) for one in traffic.speeders]
    assert sorted(centre.ask(ALERTS, numbers)) == speeding
    summarised_once(centre, everyone)
