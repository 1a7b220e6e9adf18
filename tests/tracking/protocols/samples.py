"""Frames and records of our own making, and a generator of vendors' deviations."""

from dataclasses import replace
from datetime import UTC, datetime

from tracking.protocols.decoding import Decoder
from tracking.protocols.framing import Framer
from tracking.protocols.records import Event, Kind, Record

IMEI = "861234050012345"
TIME = datetime(2025, 3, 9, 6, 7, 8, tzinfo=UTC)
REPORT = Record(
    Kind.POSITION,
    IMEI,
    TIME,
    fix=True,
    lat=25.578773,
    lon=91.893254,
    speed_kmh=42.5,
    heading=181.25,
    altitude_m=1496.0,
    satellites=11,
    ignition=True,
    main_power=True,
    emergency=False,
    history=False,
    event=Event.LOCATION,
    main_volts=12.6,
    battery_volts=4.1,
    signal=23,
    plate="ML05AB1234",
    firmware="2.1.07",
)
_REPORT_PARTS = {
    "header": "$PVT",
    "vendor": "KHASI",
    "firmware": "2.1.07",
    "type": "NR",
    "id": "01",
    "status": "L",
    "imei": IMEI,
    "plate": "ML05AB1234",
    "fix": "1",
    "stamp": "09032025,060708",
    "position": "25.578773,N,91.893254,E",
    "speed": "42.5",
    "heading": "181.25",
    "satellites": "11",
    "altitude": "1496.0",
    "dops": "1.2,0.8",
    "operator": "BSNL",
    "power": "1,1",
    "volts": "12.6,4.1",
    "sos": "0",
    "tamper": "C",
    "signal": "23",
    "cell": "404,77,1A2B,3C4D",
    "neighbours": ",".join(["3C4E,1A2B,19"] * 4),
    "rest": "0001,00,000123",
}
EMERGENCY = (
    f"$EPB,EMR,{IMEI},NM,09032025060708,A,25.578773,N,91.893254,E,1496.0,42.5,7.0,G,ML05AB1234,0*"
).encode()
ENTRY = (
    "01L1090325113708025.578773N091.893254E404x771A2B000003041042.50181.2511012311M1496.00BSNLXX"
)
NORMAL = f"NRM{IMEI}{ENTRY}".encode()

# Each is a way to write a part that leaves the report's meaning as it is.
DEVIATIONS = {
    "header": [
        "$,NRM",
        "$,10",
        "$Header",
        "$EPB",
        "$,N",
        "$,HILL,06:07:09,09/03/2025,404771234567890,LMP",
    ],
    "vendor": ["", "N.A", "4110", "GO", None],
    "firmware": ["3.9", "V1_AIS140", "0071"],
    "id": ["1", " 1", None],
    "plate": ["", "0", "0000", "NA", "N.A", IMEI, "ml 05 ab", "89910000001234567890,O", "00000000"],
    "stamp": [
        *("090325,060708", "09032025060708", "090325060708", "09032025 060708"),
        *("09,03,2025,06,07,08", "9,3,25,6,7,8", "09,03,2025,060708", "09/03/2025,06:07:08"),
        *("2025-03-09 06:07:08", "20250309,060708", "09032025,060708.000", "060708,09032025"),
    ],
    "position": [
        *("00025.578773,N,00091.893254,E", "25.57877300,N,091.89325400,E", "25.578773,91.893254"),
        *("2534.72638,N,09153.59524,E", "25.578773N,91.893254E", " 25.578773,n, 91.893254,e"),
        *("25.578773N091.893254E", "+25.578773,N,+91.893254,E", "91.893254,E,25.578773,N"),
    ],
    "speed": ["042.50", " 42.5"],
    "satellites": ["011"],
    "altitude": ["1496", "01496.000"],
    "dops": [None, "1.2", "1,1", "0,0", ",", "x,x", "1.2,0.8,5821", "1.2,0.8,58.21"],
    "operator": ["", "!dea", '"Jio"', "Vodafone - NE", "VI", "40477", "0", "JIO 4G", None],
    "volts": ["12,4", "012.60,4", "12600,4100", "0.0,0.0"],
    "tamper": [None, "O", "N", "W", "O,GEO-IN", "0"],
    "signal": ["1", "0", "-71"],
    "cell": ["404, 4,88,e", "0,0,0,0"],
    "neighbours": [None, "", "(-57,0099,334c,x,x,x)", "1a2b3c4d191a2b3c4e18"],
    "rest": ["0001,00,000123,EA,", "1111,00,9,-,-,5_5_0,()", "0,0," + "-0.38," * 90],
}


def report(end="*", **changes):
    """A position report; a part given as None is left out."""
    parts = (_REPORT_PARTS | changes).values()
    return (",".join(part for part in parts if part is not None) + end).encode("latin-1")


def deviations(random):
    changes = {n: random.choice(ways) for n, ways in DEVIATIONS.items() if random.random() < 0.3}
    if random.random() < 0.2:
        changes |= {"fix": None, "stamp": changes.get("stamp", _REPORT_PARTS["stamp"]) + ",1"}
    return changes


def damaged(frame, random):
    data = bytearray(frame)
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(data) + 1)
        noise = random.choice(
            [b"", b",", b"$", b"*", b"\n", b"9", b"1", b"nan", b"1e99", b"-", b"\xb2", b" ", b"."]
        )
        data[at : at + random.choice([0, 1, 1, 5, 40])] = noise
    return bytes(data)


def decode_one(frame, profile=None):
    (record,) = Decoder(lambda imei: profile).decode(frame)
    return record


def frames_of(*reads):
    framer = Framer()
    return [frame for data in reads for frame in framer.feed(data)] + framer.close()


def values_of(record, *names):
    return tuple(getattr(record, name) for name in names)


def unchecked(record):
    return replace(record, checksum_ok=None)
