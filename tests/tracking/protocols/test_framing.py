import pytest

from tests.tracking.protocols.samples import EMERGENCY, ENTRY, IMEI, NORMAL, frames_of, report
from tracking.protocols.decoding import Decoder, decode_stream
from tracking.protocols.framing import MAX_BATCH_BYTES, MAX_FRAME_BYTES, Framer
from tracking.protocols.records import Kind

FRAME = report()
UNTERMINATED = EMERGENCY[:-1]
LOGIN = f"$ML05AB1234${IMEI}$2.1.07$1.0$25.578773$N$91.893254$E".encode()
SHORT_LOGIN = f"$ML05AB1234${IMEI}$2.1.07$1.0".encode()


def test_a_frame_comes_out_with_its_star():
    framer = Framer()
    assert framer.feed(FRAME[:-1]) == []
    assert framer.feed(b"*") == [FRAME]


@pytest.mark.parametrize(
    "trailer", [b"3C\r\n", b",0085", b",IP=192.0.2.9", b",O,S,+919000000001", b"\r\n", b"*"]
)
def test_a_late_trailer_is_dropped(trailer):
    framer = Framer()
    assert framer.feed(FRAME) + framer.feed(trailer) == [FRAME]
    assert framer.pending == b""
    assert framer.feed(FRAME) + framer.close() == [FRAME]


def test_blank_noise_yields_nothing_however_long():
    framer = Framer()
    assert framer.feed(b"\0 " * 5000 + b"\r\n") + framer.close() == []
    assert framer.feed(FRAME + b"3C" + b"\0" * 5000) == [FRAME + b"3C"]
    assert not framer.overflowed


@pytest.mark.parametrize("stray", [b"\xff\xfe", b"$", b"$$", b"*", b"$x", b"AT", b"$,", b"\0\r\n"])
@pytest.mark.parametrize("frame", [FRAME, NORMAL, UNTERMINATED, LOGIN])
def test_stray_bytes_cost_no_neighbour_and_are_no_error(stray, frame):
    expected = [(record.kind, record.lat) for record in decode_stream(frame)] * 2
    records = decode_stream(stray + frame + b"\r\n" + stray + frame)
    assert [(record.kind, record.lat) for record in records] == expected


def test_frames_of_every_family_may_be_glued_without_terminators():
    frames = [LOGIN, UNTERMINATED, NORMAL, NORMAL[:96], SHORT_LOGIN, FRAME, LOGIN, LOGIN]
    assert frames_of(b"".join(frames)) == frames


def test_the_stump_of_a_health_packet_does_not_swallow_the_next_header():
    frame = f"LGN{IMEI}0123456789012345".encode()
    assert frames_of(b"HLMKHA" + frame) == [frame]


def test_a_dollar_that_ends_a_login_is_not_a_frame():
    assert frames_of(LOGIN + b"$" + FRAME + LOGIN + b"$") == [LOGIN, FRAME, LOGIN]


def test_an_unterminated_panic_is_pending_even_behind_a_dollar_separated_login():
    framer = Framer()
    assert framer.feed(SHORT_LOGIN + UNTERMINATED) == [SHORT_LOGIN]
    assert framer.pending == UNTERMINATED


def test_modem_text_with_line_breaks_inside_a_frame_is_no_error():
    records = decode_stream(report(neighbours="\r\n#MONI: Cell\r\nOK\r\n") + FRAME)
    assert [record.kind for record in records] == [Kind.POSITION] * 2


def test_text_that_is_no_frame_is_kept_for_a_person_to_see():
    assert frames_of(b"hello there\r\n", FRAME) == [b"hello there", FRAME]


@pytest.mark.parametrize("frame", [UNTERMINATED, NORMAL])
@pytest.mark.parametrize("following", [FRAME, b"\r\n" + FRAME, NORMAL, b"vltdata=" + NORMAL])
def test_a_released_frame_that_does_not_grow_is_not_repeated(frame, following):
    framer = Framer()
    framer.feed(frame)
    assert framer.release() == frame
    assert (framer.pending, framer.release()) == (b"", b"")
    assert framer.feed(following) + framer.close() == frames_of(following)


def test_a_released_frame_that_grows_comes_out_whole():
    framer = Framer()
    framer.feed(EMERGENCY[:40])
    assert framer.release() == EMERGENCY[:40]
    framer.feed(EMERGENCY[40:60])
    assert framer.pending == EMERGENCY[:60]
    assert framer.feed(EMERGENCY[60:]) == [EMERGENCY]


def test_a_released_frame_is_not_repeated_at_the_end_of_the_stream():
    framer = Framer()
    framer.feed(UNTERMINATED)
    framer.release()
    assert framer.close() == []


@pytest.mark.parametrize("size", [1, 1000, 100_000])
def test_an_endless_frame_overflows_and_its_head_is_kept_with_a_reason(size):
    stream = FRAME + UNTERMINATED + b"7" * 3 * MAX_FRAME_BYTES
    framer = Framer()
    frames = [f for at in range(0, len(stream), size) for f in framer.feed(stream[at : at + size])]
    assert framer.overflowed
    assert frames + framer.close() == [FRAME, stream[len(FRAME) :][:MAX_FRAME_BYTES]]
    (record,) = Decoder().decode(frames[1])
    assert (record.kind, record.imei, record.panic) == (Kind.ERROR, IMEI, True)
    assert record.reason == "The frame does not end within 4096 bytes."


def test_a_capture_is_read_on_past_an_endless_frame():
    records = decode_stream(b"$" + b"A" * 300_000 + FRAME)
    assert [record.kind for record in records] == [Kind.ERROR, Kind.POSITION]


def test_a_batch_has_a_larger_limit():
    batch = f"BTH{IMEI}360{ENTRY * 360}".encode()
    framer = Framer()
    assert (framer.feed(batch), framer.overflowed) == ([], False)
    assert [len(head) for head in framer.feed(batch[21:] * 2)] == [MAX_BATCH_BYTES]
    assert framer.overflowed
