"""Where each of the bench's vehicles is at any moment. Every process works out the same."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vlts.bench.dialects import Identity, Readings

FIRST_IMEI = 869_000_000_000_000
OFFICES = 40
# The first few have a whole track for yesterday.
VEHICLES_WITH_A_PAST = 20
METRES_PER_DEGREE = 111_200
PARKED_SHARE, SPEEDING_SHARE, NO_FIX_SHARE = 0.3, 0.01, 0.02
# About three metres.
NOISE_DEGREES = 0.00003

Indexes = NDArray[np.int64]


def plate_of(index: int) -> bytes:
    """`seeding.PLATE` says the same in SQL."""
    series = index // OFFICES // 9000
    letters = bytes([65 + series // 26 % 26, 65 + series % 26])
    return b"KL%02d%b%d" % (index % OFFICES + 1, letters, 1000 + index // OFFICES % 9000)


@dataclass
class Fleet:
    """Each vehicle is parked, or drives in a circle near one of the towns."""

    size: int
    towns: Sequence[Sequence[float]]
    random: np.random.Generator = field(default_factory=np.random.default_rng)

    def __post_init__(self) -> None:
        same, size = np.random.default_rng(140), self.size
        self.centres = same.choice(self.towns, size) + same.normal(0, 0.04, (size, 2))
        self.radius_m = same.uniform(1000, 8000, size)
        self.phase = same.uniform(0, 2 * np.pi, size)
        self.speed_kmh = same.uniform(15, 62, size)
        lot = same.random(size)
        self.speed_kmh[lot < PARKED_SHARE] = 0
        self.speed_kmh[lot > 1 - SPEEDING_SHARE] = 84
        self.plates = [plate_of(index) for index in range(size)]

    def at(self, indexes: Indexes, seconds: float | Indexes) -> Iterator[tuple[Identity, Readings]]:
        count, random = len(indexes), self.random
        speed, radius = self.speed_kmh[indexes], self.radius_m[indexes]
        angle = self.phase[indexes] + speed / 3.6 * seconds / radius
        offsets = np.stack([np.sin(angle), np.cos(angle)]) * radius / METRES_PER_DEGREE
        has_fix = random.random(count) >= NO_FIX_SHARE
        noise = random.normal(0, NOISE_DEGREES, (2, count))
        lat, lon = (self.centres[indexes].T + offsets + noise) * has_fix
        columns = (
            *(lat, lon, speed * random.uniform(0.93, 1.07, count), np.degrees(-angle) % 360),
            random.integers(6, 19, count) * has_fix,
            5 + indexes % 1200 + random.uniform(0, 6, count),
            (speed > 0).astype(int),
            random.uniform(12.1, 14.2, count) * (1 + indexes % 2),
            random.integers(4, 32, count),
            *((lat * 977).astype(int) % 0x4000 + 0x100, (lon * 99_991).astype(int) % 0xF000),
        )
        plates = map(self.plates.__getitem__, indexes.tolist())
        who = zip((indexes + FIRST_IMEI).tolist(), plates, has_fix.tolist(), strict=True)
        return zip(who, zip(*(column.tolist() for column in columns), strict=True), strict=True)
