"""The short cut for routine reports must never say anything but what the decoder says."""

import math
from random import Random

import numpy as np
import pytest

from tests.tracking.protocols.samples import NORMAL, damaged, deviations, frames_of, report
from tracking.protocols.decoding import Decoder
from tracking.protocols.profiles import Profile
from tracking.protocols.routine.columns import read_columns
from tracking.protocols.routine.forms import Forms, is_routine
from vlts.bench import dialects
from vlts.bench.fleet import Fleet

FIELDS = {"speed": "speed_kmh", "altitude": "altitude_m"}


def vendors_frames(count):
    for who, readings in Fleet(count, [(10.0, 76.5)]).at(np.arange(count), 0):
        yield dialects.fixed_width_report(who, 1_750_000_000, readings)
        for dialect in dialects.DIALECTS:
            yield frames_of(dialect.report(dialects.LIVE, who, 1_750_000_000, readings))[0]


def taught(*frames, profile=None):
    forms = Forms(lambda imei: profile)
    for frame in frames:
        forms.learn(frame, Decoder(lambda imei: profile).decode(frame)[0], profile)
    return forms


def agrees(forms, frame):
    """False if the short cut does not apply. Fails if it applies and is wrong."""
    if not (recognised := forms.recognise_whole(frame)):
        return False
    form, found, imei = recognised
    (record,) = Decoder().decode(frame)
    assert frames_of(frame + b"\r\n") == [frame]
    assert is_routine(record), frame
    constants = (imei, form.fix, form.emergency, form.is_stored, form.firmware)
    assert constants == (record.imei, record.fix, record.emergency, record.history, record.firmware)
    assert form.checksum_ok(frame) is record.checksum_ok
    read = {name: column[0] for name, column in read_columns([form], [found]).items()}
    if not math.isnan(seconds := read.pop("time")):
        said = {name: getattr(record, FIELDS.get(name, name)) for name in read}
        assert {name: None if math.isnan(value) else value for name, value in read.items()} == said
        assert seconds == record.time.timestamp()
    return True


def with_other_characters(frame, random):
    """The same outline, so that it meets the same forms."""
    data = bytearray(frame)
    places = [at for at in range(len(data)) if data[at : at + 1].isalnum()]
    for at in random.sample(places, min(len(places), random.randint(1, 4))):
        data[at] = random.choice(b"0011234569" if random.random() < 0.7 else b"AEHLNSVWXMRax")
    return bytes(data)


def test_every_vendors_reports_are_recognised_and_read_as_the_decoder_reads_them():
    frames = list(vendors_frames(40))
    forms = taught(*frames)
    assert all(agrees(forms, frame) for frame in frames)


@pytest.mark.parametrize("seed", range(3))
def test_no_change_to_a_report_makes_the_short_cut_disagree(seed):
    random = Random(seed)
    frames = [NORMAL, *vendors_frames(2), *(report(**deviations(random)) for _ in range(60))]
    forms = taught(*frames)
    changed = [
        change(frame, random)
        for frame in frames
        for change in [with_other_characters] * 60 + [damaged] * 20
    ]
    assert sum(agrees(forms, frame) for frame in changed) > 300


@pytest.mark.parametrize("change", [{"sos": "1"}, {"id": "10"}, {"type": "EA"}])
def test_a_panic_is_neither_learnt_nor_recognised(change):
    assert taught(report(), report(**change)).recognise(report(**change)) is None


def test_a_form_holds_only_for_the_profile_that_it_was_learnt_under():
    profiles = [None]
    forms = Forms(lambda imei: profiles[0])
    forms.learn(report(), Decoder().decode(report())[0], None)
    assert forms.recognise(report())
    profiles[0] = Profile(alert_ids={1: "emergency_on"})
    assert forms.recognise(report()) is None


def test_a_device_that_waits_for_a_reply_is_left_to_the_decoder():
    assert taught(report(), profile=Profile(report_reply="OK")).recognise(report()) is None
