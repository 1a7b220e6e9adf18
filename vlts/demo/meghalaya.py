"""The demo's geography. Roads are rough lines between towns, not surveyed ones."""

from dataclasses import dataclass

from tracking.places.geometry import Point

OFFICES = {
    "ML04": ("Jowai", "West Jaintia Hills"),
    "ML05": ("Shillong", "East Khasi Hills"),
    "ML06": ("Nongstoin", "West Khasi Hills"),
    "ML07": ("Williamnagar", "East Garo Hills"),
    "ML08": ("Tura", "West Garo Hills"),
    "ML09": ("Baghmara", "South Garo Hills"),
    "ML10": ("Nongpoh", "Ri-Bhoi"),
    "ML11": ("Khliehriat", "East Jaintia Hills"),
    "ML13": ("Resubelpara", "North Garo Hills"),
    "ML14": ("Ampati", "South West Garo Hills"),
}

SHILLONG = (25.569, 91.883)
JOWAI = (25.436, 92.191)
KHLIEHRIAT = (25.358, 92.366)
NONGPOH = (25.902, 91.877)
MAIRANG = (25.562, 91.636)
NONGSTOIN = (25.517, 91.265)
CHERRAPUNJEE = (25.301, 91.696)
WILLIAMNAGAR = (25.496, 90.617)
TURA = (25.514, 90.202)
BAGHMARA = (25.215, 90.640)
AMPATI = (25.462, 89.933)
RESUBELPARA = (25.904, 90.608)


@dataclass(frozen=True)
class Road:
    office: str
    # How much of the traffic it carries, against the others.
    weight: int
    points: tuple[Point, ...]


ROADS = [
    Road("ML05", 6, (SHILLONG, (25.623, 91.882), (25.67, 91.91), (25.736, 91.888), NONGPOH)),
    Road("ML10", 3, (NONGPOH, (25.95, 91.86), (26.0, 91.87), (26.04, 91.868))),
    Road("ML05", 6, (SHILLONG, (25.55, 91.95), (25.555, 92.05), (25.51, 92.15), JOWAI)),
    Road("ML11", 3, (KHLIEHRIAT, (25.39, 92.32), (25.42, 92.26), JOWAI)),
    Road("ML11", 2, (KHLIEHRIAT, (25.28, 92.38), (25.19, 92.38), (25.13, 92.36))),
    Road("ML04", 2, (JOWAI, (25.37, 92.14), (25.29, 92.11), (25.21, 92.03))),
    Road("ML04", 2, (JOWAI, (25.47, 92.3), (25.52, 92.41), (25.5, 92.52))),
    Road("ML05", 4, (SHILLONG, (25.51, 91.82), (25.43, 91.78), (25.36, 91.75), CHERRAPUNJEE)),
    Road("ML05", 2, (SHILLONG, (25.46, 91.85), (25.39, 91.88), (25.31, 91.9), (25.23, 91.96))),
    Road("ML05", 3, (SHILLONG, (25.53, 91.81), (25.54, 91.72), MAIRANG)),
    Road("ML06", 3, (NONGSTOIN, (25.53, 91.38), (25.52, 91.49), MAIRANG)),
    Road("ML06", 2, (NONGSTOIN, (25.44, 91.33), (25.37, 91.45), (25.34, 91.57))),
    Road("ML06", 4, (NONGSTOIN, (25.57, 91.1), (25.6, 90.94), (25.64, 90.8), WILLIAMNAGAR)),
    Road("ML07", 4, (WILLIAMNAGAR, (25.57, 90.52), (25.6, 90.38), (25.57, 90.26), TURA)),
    Road("ML13", 2, (RESUBELPARA, (25.8, 90.62), (25.66, 90.6), WILLIAMNAGAR)),
    Road("ML08", 3, (TURA, (25.62, 90.23), (25.76, 90.19), (25.87, 90.12))),
    Road("ML14", 2, (AMPATI, (25.52, 90.0), (25.54, 90.1), TURA)),
    Road("ML09", 3, (BAGHMARA, (25.25, 90.45), (25.27, 90.26), (25.4, 90.2), TURA)),
]
