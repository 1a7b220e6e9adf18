"""A track as a file, written a day at a time. Every report keeps its mark."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np

from registry.days import IST_OFFSET
from tracking.history.points import MICROSECOND, NOT_STATED
from tracking.trips.analysis import Mark
from tracking.trips.fixes import Floats, Ints
from tracking.trips.tracks import Stretch

MARKS = [mark.name.lower() for mark in Mark]


class Report(NamedTuple):
    vehicle: str | None
    time: str
    time_ist: str
    lat: float | None
    lon: float | None
    speed: float | None
    heading: float | None
    ignition: bool | None
    stored: bool
    mark: str
    # What the leg that ends here adds.
    distance_m: float


def _times(time_us: Ints) -> list[str]:
    texts: list[str] = np.datetime_as_string(time_us.astype("datetime64[us]"), "s").tolist()
    return texts


def _stated(values: Floats, digits: int) -> list[float | None]:
    return [None if value != value else round(value, digits) for value in values.tolist()]


def _reports(stretch: Stretch) -> list[Report]:
    points = stretch.points
    columns = zip(
        [stretch.vehicle.number if stretch.vehicle else None] * len(points),
        [f"{time}Z" for time in _times(points["time_us"])],
        [t.replace("T", " ") for t in _times(points["time_us"] + IST_OFFSET // MICROSECOND)],
        _stated(points["lat"], 7),
        _stated(points["lon"], 7),
        _stated(points["speed_kmh"], 2),
        _stated(points["heading"], 2),
        [None if on == NOT_STATED else bool(on) for on in points["ignition"].tolist()],
        points["stored"].tolist(),
        [MARKS[mark] for mark in stretch.marks.tolist()],
        (stretch.step_mm / 1000).tolist(),
        strict=True,
    )
    return list(map(Report._make, columns))


def as_csv(name: str, stretches: Iterable[Stretch]) -> Iterator[str]:
    yield ",".join(Report._fields) + "\r\n"
    for stretch in stretches:
        text = io.StringIO()
        csv.writer(text).writerows(_reports(stretch))
        yield text.getvalue()


def as_geojson(name: str, stretches: Iterable[Stretch]) -> Iterator[str]:
    yield f'{{"type": "FeatureCollection", "name": {json.dumps(name)}, "features": ['
    for number, stretch in enumerate(stretches):
        features = [_feature(report) for report in _reports(stretch)]
        yield (",\n" if number else "\n") + json.dumps(features)[1:-1]
    yield "\n]}\n"


def _feature(report: Report) -> dict[str, object]:
    properties = report._asdict()
    spot = [properties.pop("lon"), properties.pop("lat")]
    geometry = None if None in spot else {"type": "Point", "coordinates": spot}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def as_gpx(name: str, stretches: Iterable[Stretch]) -> Iterator[str]:
    """A jump, or any other point that a reader must not join up, has a segment to itself."""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="VLTS" xmlns="http://www.topografix.com/GPX/1/1"'
        f' xmlns:vlts="urn:vlts:track">\n<trk><name>{escape(name)}</name>\n'
    )
    is_open = was_apart = False
    for stretch in stretches:
        lines = []
        for report, starts in zip(_reports(stretch), stretch.starts_line.tolist(), strict=True):
            if report.lat is None or report.lon is None:
                continue
            is_apart = report.mark not in ("good", "drift")
            if not is_open or starts or is_apart or was_apart:
                lines.append("</trkseg><trkseg>\n" if is_open else "<trkseg>\n")
            is_open, was_apart = True, is_apart
            lines.append(_track_point(report))
        yield "".join(lines)
    yield f"{'</trkseg>' if is_open else ''}</trk>\n</gpx>\n"


def _track_point(report: Report) -> str:
    more = {"speed": report.speed, "heading": report.heading, "distance_m": report.distance_m}
    extensions = "".join(f"<vlts:{k}>{v}</vlts:{k}>" for k, v in more.items() if v is not None)
    return (
        f'<trkpt lat="{report.lat:.7f}" lon="{report.lon:.7f}"><time>{report.time}</time>'
        f"<type>{report.mark}</type><extensions>{extensions}</extensions></trkpt>\n"
    )


class Format(NamedTuple):
    name: str
    content_type: str
    write: Callable[[str, Iterable[Stretch]], Iterator[str]]


FORMATS = {
    "csv": Format("CSV", "text/csv", as_csv),
    "gpx": Format("GPX", "application/gpx+xml", as_gpx),
    "geojson": Format("GeoJSON", "application/geo+json", as_geojson),
}
