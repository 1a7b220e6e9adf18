"""Made-up vendors, whose frames differ in the ways that real vendors' do."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from time import gmtime, strftime

from tracking.protocols.checksums import crc16_kermit, sum16, xor8

IST_AHEAD_S = 19800
# The packet type, the alert id, and the live or history letter.
LIVE, STORED = b"NR,01,L", b"NR,02,H"
EVENTS = (b"IN,07,L", b"IF,08,L", b"HB,13,L", b"HA,14,L", b"RT,15,L")

# IMEI, plate and fix; then latitude, longitude, speed, heading, satellites, altitude, ignition,
# volts, signal, area code and cell.
Identity = tuple[int, bytes, int]
Readings = tuple[float, float, float, float, int, float, int, float, int, int, int]


@dataclass(frozen=True)
class Dialect:
    template: bytes
    stamp: str
    seal: Callable[[bytes], bytes]

    def report(self, kind: bytes, who: Identity, second: int, readings: Readings) -> bytes:
        return self.seal(self.template % (kind, *who, stamp_of(second, self.stamp), *readings))


@lru_cache(maxsize=4096)
def stamp_of(second: int, layout: str) -> bytes:
    return strftime(layout, gmtime(second)).encode()


def _with_crc32(body: bytes) -> bytes:
    return b"%b%08X*" % (body, zlib.crc32(body))


DIALECTS = (
    Dialect(
        b"$PVT,BNCA,1.4.2,%b,%d,%b,%d,%b,%.6f,N,%.6f,E,%05.1f,%06.2f,%02d,%.1f,1.2,0.8,BSNL,%d,1,"
        b"%.1f,4.1,0,C,%02d,404,72,%04X,%04X,1A2C,0101,17,1A2D,0101,14,1A2E,0101,12,1A2F,0101,09,"
        b"0001,00,00,004211,",
        "%d%m%Y,%H%M%S",
        _with_crc32,
    ),
    Dialect(
        b"$,NRM,BNCB,V0.3.1,%b,%d,%b,%d,%b,%.6f,N,%.6f,E,%.1f,%.2f,%d,%.1f,1.4,0.7,IDEA,%d,1,%.1f,"
        b"3.9,0,N,%d,404,19,%X,%X,B71,52A0,24,B71,52A1,20,B71,52A4,15,0000,00,0.1,0,000913,",
        "%d%m%Y,%H%M%S",
        lambda body: b"%b%04X,*" % (body, sum16(body)),
    ),
    Dialect(
        b"$Header,BenchC,3_02B11AIS,%b,%d,%b,%d,%b,%.6f,N,%.6f,E,%.1f,%.0f,%d,%.1f,1.90,0.97,"
        b"AirTel,%d,1,%.1f,4.2,0,C,%d,404,95,%04x,%04x,27,c1d2,0311,22,c1d3,0311,19,c1d7,0311,"
        b"0000,00,020417,0.0,0.0,0,()*",
        "%d%m%Y,%H%M%S",
        lambda body: b"%b%02X\r\n" % (body, xor8(body[1:-1])),
    ),
    Dialect(
        b"$NRM,BNCD,5.1AIS,%b,%d,%b,%d,%b,%.8f,N,%.8f,E,%.1f,%.2f,%d,%.1f,1.10,0.60,"
        b"CellOne Kerala,%d,1,%.1f,4.1,0,C,%d,404,72,%04X,%04X,21,07C1,3310,18,07C1,3311,0100,00,0,"
        b"0,002260,513.207,-,-,-,-,5_5_5_5_0,",
        "%d%m%Y,%H%M%S",
        _with_crc32,
    ),
    Dialect(
        b"$EPB,BNCE,0044BE21,%b,%d,%b,%d,%b,%010.6f,N,%010.6f,E,%.1f,%.2f,%d,%.1f,0.90,0.70,"
        b"Vodafone,%d,1,%.1f,4.0,0,C,%d,404,46,%x,%x,81,4410,20,81,4411,16,1110,00,017733,",
        "%d%m%y,%H%M%S",
        lambda body: b"%b%04X*" % (body, crc16_kermit(body[:-1])),
    ),
)


def fixed_width_report(who: Identity, second: int, readings: Readings) -> bytes:
    imei, _, fix = who
    lat, lon, speed, heading, satellites, altitude, ignition, _, signal, area, cell = readings
    stamp = stamp_of(second + IST_AHEAD_S, "%d%m%y%H%M%S")
    place = b"%010.6fN%010.6fE404x72%04X%09X" % (lat, lon, area, cell)
    motion = b"%06.2f%06.2f%02d01%02d%d1M" % (speed, heading, satellites, signal, ignition)
    return b"NRM%d01L%d%b%b%b%07.2fBSNLXX" % (imei, fix, stamp, place, motion, altitude)


def login(imei: int, plate: bytes) -> bytes:
    return b"$LGN,%b,%d,1.4.2,AIS140,0.0,0.0*" % (plate, imei)


def health(imei: int) -> bytes:
    return b"$HEL,BNCA,1.4.2,%d,88,20,4,20,600,0001,00*" % imei


def panic(who: Identity, second: int, readings: Readings) -> bytes:
    stamp = stamp_of(second, "%d%m%Y%H%M%S")
    layout = b"$EPB,EMR,%d,NM,%b,A,%.6f,N,%.6f,E,40.0,%.1f,0.0,G,%b,0,"
    return _with_crc32(layout % (who[0], stamp, *readings[:3], who[1]))
