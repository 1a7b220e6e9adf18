"""ERSS and the SMS gateway down, slow or answering nonsense."""

import pytest

from tests.faults.audit import nothing_is_lost_or_doubled
from tests.support.waiting import eventually

pytestmark = pytest.mark.timeout(600)

MESSAGES = """
    SELECT link, state, last_error FROM ersslink_message
    WHERE purpose IN ('erss.alert', 'sms.panic') AND payload::text LIKE %s ORDER BY link"""


def messages_about(centre, bus):
    return centre.ask(MESSAGES, f"%{bus.number}%")


@pytest.mark.parametrize("mood", ["down", "slow", "talking nonsense"])
def test_a_forward_and_a_text_arrive_once_the_services_recover(traffic, erss, gateway, mood):
    centre = traffic.centre
    with erss.being(mood), gateway.being(mood):
        buses = [traffic.press() for _ in range(6 if mood == "talking nonsense" else 1)]

        def errors():
            return [error for bus in buses for *_, error in messages_about(centre, bus) if error]

        eventually(lambda: len(errors()) == 2 * len(buses), 90)
        assert [error for error in errors() if "fault in VLTS" in error] == []
        assert {centre.state_of(bus) for bus in buses} == {"forwarding"}
    nothing_is_lost_or_doubled(traffic)
    for bus in buses:
        delivered = [("erss", "delivered", ""), ("sms", "delivered", "")]
        eventually(lambda: messages_about(centre, bus) == delivered, 60)  # noqa: B023


def test_a_forward_does_not_queue_behind_texts_for_a_slow_gateway(traffic, erss, gateway):
    centre = traffic.centre
    with gateway.being("slow"):
        centre.ask(
            """INSERT INTO ersslink_message
               SELECT (jsonb_populate_record(text, jsonb_build_object(
                   'id', nextval('ersslink_message_id_seq'), 'key', gen_random_uuid(),
                   'state', 'pending', 'due_at', now(), 'subject', 'backlog'))).*
               FROM (SELECT text FROM ersslink_message AS text WHERE purpose = 'sms.panic' LIMIT 1)
                   AS one, generate_series(1, 250)"""
        )
        eventually(lambda: not gateway.received[-1].is_accepted)
        bus = traffic.press()
        eventually(lambda: erss.has_accepted(bus), 60)
        backlog = "UPDATE ersslink_message SET state = 'withdrawn' WHERE subject = 'backlog'"
        assert len(centre.ask(f"{backlog} RETURNING id")) == 250
    nothing_is_lost_or_doubled(traffic)
