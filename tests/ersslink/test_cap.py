import os
import re
from datetime import UTC, datetime

import pytest
from lxml import etree

from ersslink.erss.cap import NAMESPACE, MessageType, Notice, build_document

EARLIER = "vlts.ml,first,2026-01-02T09:59:00+05:30"


def document(message_type=MessageType.ALERT, point=(25.5, 91.8), is_exercise=False):
    notice = Notice("incident-1", "A & B", "<none>", "Jowai", point, False, parameters={"a": "b"})
    text = build_document(
        notice,
        message_type,
        identifier="second",
        sender="vlts.ml",
        sent=datetime(2026, 1, 2, 4, 30, 0, 123456, UTC),
        references=[] if message_type is MessageType.ALERT else [EARLIER],
        is_exercise=is_exercise,
    )
    return etree.fromstring(text.encode())


def text(alert, path):
    return alert.findtext(path, None, {None: NAMESPACE})


def test_an_alert_keeps_the_rules_that_the_schema_does_not_check():
    alert = document()
    assert text(alert, "sent") == "2026-01-02T10:00:00+05:30"
    assert (text(alert, "scope"), text(alert, "addresses")) == ("Private", "ERSS")
    assert re.fullmatch(r"25\.5\d*,91\.8\d* [\d.]+", text(alert, "info/area/circle"))
    assert (text(alert, "status"), text(alert, "info/description")) == ("Actual", "<none>")


def test_a_cancel_names_what_it_cancels():
    assert text(document(MessageType.CANCEL), "references") == EARLIER


def test_a_drill_is_never_actual():
    assert text(document(is_exercise=True), "status") == "Exercise"


@pytest.mark.skipif("CAP_SCHEMA" not in os.environ, reason="CAP_SCHEMA names no copy of the XSD")
@pytest.mark.parametrize("point", [(25.5, 91.8), None])
@pytest.mark.parametrize("message_type", MessageType)
def test_every_message_is_valid_cap(message_type, point):
    schema = etree.XMLSchema(file=os.environ["CAP_SCHEMA"])
    assert schema.validate(document(message_type, point)), schema.error_log
