"""Hand-worked tracks. They run due north, where a thousandth of a degree is 111.195 m."""

from datetime import datetime, time, timedelta

from tests.support import frames

UNIT_M = 111.19508
DAY = datetime.now(frames.IST).date() - timedelta(days=3)
NEXT_DAY = DAY + timedelta(days=1)
MIDNIGHT = datetime.combine(NEXT_DAY, time.min, frames.IST)
NOON = MIDNIGHT - timedelta(hours=12)


def place(north, east=0):
    """In thousandths of a degree from Shillong."""
    return round(25.569 + north / 1000, 6), round(91.883 + east / 1000, 6)


def road(bus, norths, *, start=NOON, every=20, speed=40.0, ignition=1, **options):
    """A stored frame for each place. A pair is north and east."""
    made = []
    for number, north in enumerate(norths):
        frame = frames.report(
            bus.imei,
            time=start + timedelta(seconds=every * number),
            at=place(*north) if isinstance(north, tuple) else place(north),
            speed=speed or 0,
            stored=True,
            **options,
        ).replace(b"TESTNET,1,", b"TESTNET,%d," % ignition)
        made.append(frame.replace(b",E,0.0,", b",E,,") if speed is None else frame)
    return made


def after(**span):
    return NOON + timedelta(**span)
