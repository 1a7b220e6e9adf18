from tests.support import frames
from tests.support.frames import ago
from tracking.health import stage
from tracking.models import DeviceStatus


def test_a_status_keeps_the_last_word_on_each_part(bus, feed):
    newest = ago(seconds=5)
    health = f"$HEL,TEST,2.0.0,{bus.imei},64,20,3,10,60,0000,00*".encode()
    feed(frames.report(bus.imei, time=newest), frames.report(bus.imei, time=ago(hours=1)), health)
    feed(frames.report(bus.imei, "BD,03", time=ago(days=1), stored=True))
    status = DeviceStatus.objects.get()
    assert (status.last_fix_at, status.firmware, status.battery_percent) == (newest, "2.0.0", 64)
    assert (status.main_power, status.main_volts, status.signal) == (True, 12.4, 21)


def test_a_busy_centre_writes_a_change_at_once_and_a_mere_repeat_later(bus, feed, monkeypatch):
    monkeypatch.setattr(stage, "BUSY_BATCH", 1)

    def contact_after(report):
        (arrival,) = feed(report)
        return DeviceStatus.objects.get().last_contact_at == arrival.received_at

    assert contact_after(frames.report(bus.imei))
    assert not contact_after(frames.report(bus.imei, at=(25.57, 91.88)))
    assert contact_after(frames.report(bus.imei, fix=False))
    monkeypatch.setattr(stage, "REFRESH_EVERY_US", 1)
    assert contact_after(frames.report(bus.imei, fix=False))
