import math
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from registry.days import start_of
from tests.tracking.retention.tracks import compact, days_ago, exact, restore, retain, store
from tracking.history.codec import PackError, decode
from tracking.history.columns import ORDER, TYPES
from tracking.history.packs import unpack
from tracking.history.rows import as_objects
from tracking.models import Position
from tracking.models.retention import PositionPack

DAY = days_ago(100)
SAMPLE = Path(__file__).with_name("pack-version-1.bin")

any_bits = st.binary(min_size=8, max_size=8).map(lambda bits: struct.unpack("d", bits)[0])
odd = st.sampled_from([-0.0, math.inf, -math.inf, math.nan, -math.nan, 5e-324, 0.1 + 0.2])
floats = (
    st.none() | odd | any_bits | st.floats() | st.integers(-(10**9), 10**9).map(lambda n: n / 1e6)
)
moments = st.datetimes(timezones=st.just(UTC))
maybe = st.none() | st.booleans()
offsets = st.sampled_from([0, 1, 86_400 * 10**6 - 1]) | st.integers(0, 86_400 * 10**6 - 1)
rows = st.tuples(
    st.just(7),
    offsets.map(lambda offset: start_of(DAY) + timedelta(microseconds=offset)),
    st.text(st.characters(min_codepoint=1, codec="utf-8"), max_size=20),
    st.integers(-(2**63), 2**63 - 1),
    *(moments, st.none() | moments, st.booleans(), maybe),
    *[floats] * 5,
    st.none() | st.integers(-(2**15), 2**15 - 1),
    *(maybe, maybe, maybe, st.booleans(), maybe),
)


def packed():
    return exact(one for pack in unpack(PositionPack.objects.all()) for one in as_objects(pack))


@settings(max_examples=12, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.lists(rows, min_size=1, max_size=25, unique_by=lambda row: row[:4]))
def test_every_column_is_identical_after_compaction_archive_and_restore(db, made_up):
    with transaction.atomic():
        store(made_up)
        positions = [Position(**dict(zip(TYPES, row, strict=True))) for row in made_up]
        expected = exact(sorted(positions, key=lambda one: [getattr(one, key) for key in ORDER]))
        compact()
        assert (Position.objects.count(), packed()) == (0, expected)
        retain()
        assert packed() == []
        restore(None, DAY)
        assert packed() == expected
        transaction.set_rollback(True)


AT, SECOND = datetime(2026, 1, 5, 6, 30, tzinfo=UTC), timedelta(seconds=1)
IN_SAMPLE = [
    (
        *(7, AT, "location", 20455200183766000, AT + 1.234567 * SECOND, None, False, True),
        *(25.569, 91.883, 42.5, 90.25, 1500.0, 11, True, True, False, False, True),
    ),
    (
        *(7, AT + 20 * SECOND, "tilt", -5, AT + 900 * SECOND, AT - 19_780 * SECOND, False, None),
        *(-25.5690001, 0.1 + 0.2, -0.0, math.inf, None, 0, False, None, True, True, False),
    ),
    (
        *(7, AT + 40.5 * SECOND, "", 1, AT + 40.5 * SECOND, None, True, False),
        *(None, None, None, None, -3.5, None, None, False, None, False, None),
    ),
]


def test_a_pack_of_version_1_is_still_read():
    expected = [Position(**dict(zip(TYPES, row, strict=True))) for row in IN_SAMPLE]
    assert exact(as_objects(decode(SAMPLE.read_bytes(), 7))) == exact(expected)


def test_a_later_or_damaged_pack_is_refused():
    sample = SAMPLE.read_bytes()
    with pytest.raises(PackError, match="later version"):
        decode(b"\x02" + sample[1:], 7)
    with pytest.raises(PackError, match="damaged"):
        decode(sample[:40] + bytes([sample[40] ^ 1]) + sample[41:], 7)
