"""Frames written out field by field, apart from the product's own encoders."""

from datetime import UTC, datetime, timedelta

SHILLONG = (25.569, 91.883)
NOW = object()


def ago(**span):
    return datetime.now(UTC).replace(microsecond=0) - timedelta(**span)


def _stamp(time, layout):
    time = ago(seconds=0) if time is NOW else time
    return time.astimezone(UTC).strftime(layout) if time else None


def report(
    imei, kind="NR,01", *, time=NOW, at=SHILLONG, fix=True, flag=False, stored=False, speed=30.0
):
    """A position frame in the Odisha layout."""
    stamp = _stamp(time, "%d%m%Y,%H%M%S") or "00000000,000000"
    return (
        f"$PVT,TEST,1.0.0,{kind},{'H' if stored else 'L'},{imei},ML05T0000,{fix:d},{stamp},"
        f"{at[0]:.6f},N,{at[1]:.6f},E,{speed:.1f},90.00,11,1500.0,1.1,0.8,TESTNET,1,1,12.4,4.1,"
        f"{flag:d},C,21,404,10,1A2B,3C4D,0,0,0,0,0,0,0,0,0,0,0,0,0000,00,000123,0000*"
    ).encode()


def panic(imei, word="EMR", *, time=NOW, at=SHILLONG, fix=True, stored=False, speed=30.0):
    stamp = _stamp(time, "%d%m%Y%H%M%S") or "0" * 14
    return (
        f"$EPB,{word},{imei},{'SP' if stored else 'NM'},{stamp},{'A' if fix else 'V'},"
        f"{at[0]:.6f},N,{at[1]:.6f},E,1500.0,{speed:.1f},0.0,G,ML05T0000,0,00000000*"
    ).encode()


def off(imei, **options):
    return panic(imei, "SEM", **options)
