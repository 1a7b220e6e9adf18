from tests.support import frames
from tests.support.frames import ago
from tracking.models import DeviceStatus


def test_a_status_keeps_the_last_word_on_each_part(bus, feed):
    newest = ago(seconds=5)
    health = f"$HEL,TEST,2.0.0,{bus.imei},64,20,3,10,60,0000,00*".encode()
    feed(frames.report(bus.imei, time=newest), frames.report(bus.imei, time=ago(hours=1)), health)
    feed(frames.report(bus.imei, "BD,03", time=ago(days=1), stored=True))
    status = DeviceStatus.objects.get()
    assert (status.last_fix_at, status.firmware, status.battery_percent) == (newest, "2.0.0", 64)
    assert (status.main_power, status.main_volts, status.signal) == (True, 12.4, 21)
