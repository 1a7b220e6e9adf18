"""Frames written out field by field, apart from the product's own encoders."""

from datetime import UTC, datetime, timedelta, timezone

SHILLONG = (25.569, 91.883)
NOW = object()
IST = timezone(timedelta(hours=5, minutes=30))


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


def kerala(imei, header="NRM", alert="01", *, time=NOW, at=SHILLONG, stored=False, zone=IST):
    return f"{header}{imei}{kerala_entry(alert, time, at, stored, zone)}".encode()


def kerala_entry(alert="01", time=NOW, at=SHILLONG, stored=False, zone=IST):
    stamp = (ago(seconds=0) if time is NOW else time).astimezone(zone).strftime("%d%m%y%H%M%S")
    return (
        f"{alert}{'H' if stored else 'L'}1{stamp}{at[0]:010.6f}N{at[1]:010.6f}E"
        "4040101A2B000012345030.00090.0011012111M1500.00TESTNT"
    )


def alert_sms(imei, alert="10"):
    stamp = ago(seconds=0).astimezone(IST).strftime("%d%m%y,%H%M%S")
    return f"{alert},{imei},ML05T0000,{stamp},025.569000,N,091.883000,E".encode()
