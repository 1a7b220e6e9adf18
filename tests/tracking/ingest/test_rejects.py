from tests.support import cast, frames
from tracking.ingest import rejects
from tracking.models import Position, RejectedFrame


def test_an_unreadable_frame_is_kept_byte_for_byte(feed):
    feed(b"$\0\xff<script>*")
    rejected = RejectedFrame.objects.get()
    assert (rejected.raw, bool(rejected.reason)) == (b"$\0\xff<script>*", True)


def test_a_device_is_heard_as_soon_as_it_is_registered(feed):
    feed(frames.report("991234567890123"))
    device = cast.device()
    device.imei = "991234567890123"
    device.save()
    feed(frames.report(device.imei))
    assert (RejectedFrame.objects.count(), Position.objects.count()) == (1, 1)


def test_one_noisy_sender_cannot_push_the_others_out(feed, monkeypatch):
    monkeypatch.setattr(rejects, "MOST_PER_SENDER", 3)
    monkeypatch.setattr(rejects, "MOST_IN_ALL", 5)
    for number in range(3):
        feed(frames.report(f"99123456789012{number}"))
    for port in range(10):
        feed(b"$junk*", peer=f"192.0.2.1:{port}")
    rejects.trim_rejected()
    kept = RejectedFrame.objects.order_by("pk").values_list("imei", flat=True)
    assert list(kept) == ["991234567890121", "991234567890122", "", "", ""]
