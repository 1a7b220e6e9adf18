"""Draws a track on paper from the site's own districts and towns, with no tiles."""

from collections.abc import Sequence
from math import cos, floor, log10, pi, radians, sin

import shapely
from django.utils.translation import gettext as _
from shapely.geometry import shape

from registry.pdf import BLACK, BLUE, GREY, Colour, Document
from tracking.models import District, Town
from tracking.places.geometry import EARTH_RADIUS_M
from vlts.dossier.trail import Spot, Trail

Point = tuple[float, float]
METRES_PER_DEGREE = EARTH_RADIUS_M * pi / 180
LAND, WHITE, BORDER = (243, 245, 238), (255, 255, 255), (150, 156, 164)
RED, GREEN = (191, 36, 25), (20, 104, 59)
# Of the frame, what the track may fill. The rest is for its labels.
FILL = 0.7
MOST_DOTS, MOST_TOWNS = 300, 40


class MapFrame:
    """A rectangle at the cursor, north up, that holds the spots and `least_m` of ground."""

    def __init__(self, pdf: Document, height: float, spots: Sequence[Spot], least_m: float) -> None:
        self.pdf, self.left, self.top = pdf, pdf.l_margin, pdf.y
        self.right, self.bottom = self.left + pdf.epw, self.top + height
        lats, lons = [spot.lat for spot in spots], [spot.lon for spot in spots]
        self.lat, self.lon = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
        self.east_m = METRES_PER_DEGREE * max(cos(radians(self.lat)), 0.01)
        self.metres_per_mm = max(
            (max(lats) - min(lats)) * METRES_PER_DEGREE / height / FILL,
            (max(lons) - min(lons)) * self.east_m / pdf.epw / FILL,
            least_m / height,
        )
        across = pdf.epw / 2 * self.metres_per_mm / self.east_m
        up = height / 2 * self.metres_per_mm / METRES_PER_DEGREE
        self.bounds = (self.lon - across, self.lat - up, self.lon + across, self.lat + up)
        self.credits: set[str] = set()
        # What labels must keep clear of: first the north arrow and the scale bar.
        self.taken: list[shapely.Geometry] = [
            shapely.box(self.right - 14, self.top, self.right, self.top + 20),
            shapely.box(self.left, self.bottom - 13, self.left + 52, self.bottom),
        ]

    def at(self, lat: float, lon: float) -> Point:
        east = (lon - self.lon) * self.east_m / self.metres_per_mm
        north = (lat - self.lat) * METRES_PER_DEGREE / self.metres_per_mm
        return (self.left + self.right) / 2 + east, (self.top + self.bottom) / 2 - north

    def draw(self, trail: Trail, *, is_close: bool) -> None:
        districts = self._districts()
        line = [self.at(spot.lat, spot.lon) for spot in trail.spots]
        self._ink(BLUE, 0.5, BLUE)
        if len(line) > 1:
            self.pdf.polyline(line)
        for point in line if is_close and len(line) <= MOST_DOTS else []:
            self.pdf.circle(*point, 0.45, "F")
        self._marks(trail, line if is_close else [])
        self._towns()
        for name, (x, y) in districts:
            self._label(name.upper(), 7, GREY, [(x, y + down, 0.5) for down in (0, 9, -9, 18, -18)])
        self._furniture()
        self.pdf.set_xy(self.left, self.bottom + 1.5)

    def _ink(self, colour: Colour, width: float, fill: Colour) -> None:
        self.pdf.set_draw_color(*colour)
        self.pdf.set_line_width(width)
        self.pdf.set_fill_color(*fill)

    def _districts(self) -> list[tuple[str, Point]]:
        names, view = [], shapely.box(*self.bounds)
        self._ink(BORDER, 0.25, LAND)
        for district in District.objects.iterator(10):
            seen = shapely.make_valid(shape(district.boundary)).intersection(view)
            parts = [part for part in shapely.get_parts(shapely.get_parts(seen)) if part.area]
            for part in parts:
                corners = [self.at(lat, lon) for lon, lat in shapely.get_coordinates(part.exterior)]
                self.pdf.polygon(corners, style="DF")
            if parts:
                middle = max(parts, key=shapely.area).representative_point()
                names.append((district.name, self.at(middle.y, middle.x)))
                self.credits.add(district.credit)
        return names

    def _marks(self, trail: Trail, line: list[Point]) -> None:
        """Of three shapes and sizes, so that each shows in black and white, and on the others."""
        marks = [(_("Press"), self.at(*trail.press[:2]), RED, 3, 3.8)] if trail.press else []
        if line:
            marks += [(_("End"), line[-1], BLACK, 4, 2.0), (_("Start"), line[0], GREEN, 24, 1.2)]
        for _name, (x, y), colour, sides, radius in marks:
            self._ink(WHITE, 0.3, colour)
            angles = [2 * pi * (side + 0.5) / sides for side in range(sides)]
            corners = [(x + radius * sin(a), y + radius * cos(a)) for a in angles]
            self.pdf.polygon(corners, style="DF")
            self.taken.append(shapely.Point(x, y).buffer(radius))
        if line[1:]:
            self.taken.append(shapely.LineString(line))
        for name, (x, y), colour, _sides, _radius in marks:
            places = [(x + 4.5, y, 0.0), (x - 4.5, y, 1), (x, y - 7, 0.5), (x, y + 6.5, 0.5)]
            if not self._label(name, 9, colour, places):
                self.pdf.put(x + 4.5, y - 2.7, name, 9, colour)

    def _towns(self) -> None:
        west, south, east, north = self.bounds
        towns = Town.objects.filter(lat__range=(south, north), lon__range=(west, east))
        for town in towns.order_by("-population")[:MOST_TOWNS]:
            x, y = self.at(town.lat, town.lon)
            places = [(x + 1.3, y, 0.0), (x - 1.3, y, 1), (x, y - 3, 0.5), (x, y + 3, 0.5)]
            if self._label(town.name, 8, BLACK, [*places, (x - 4.5, y, 1), (x, y + 6.5, 0.5)]):
                self._ink(BLACK, 0.25, WHITE)
                self.pdf.circle(x, y, 0.7, "DF")
                self.credits.add(town.credit)

    def _label(
        self, text: str, size: float, colour: Colour, places: list[tuple[float, float, float]]
    ) -> bool:
        """In the first free place. Each is x, y and how much of the text lies to the left of x."""
        width, half = self.pdf.width_of(text, size), size * 0.2
        frame = shapely.box(self.left, self.top, self.right, self.bottom)
        for x, y, share in places:
            left = x - share * width
            box = shapely.box(left, y - half, left + width, y + half)
            if frame.contains(box) and not shapely.intersects(box, self.taken).any():
                self.taken.append(box)
                self.pdf.put(left, y - size * 0.3, text, size, colour)
                return True
        return False

    def _furniture(self) -> None:
        pdf, most_m = self.pdf, 40 * self.metres_per_mm
        unit = 10 ** floor(log10(most_m))
        metres = max(step * unit for step in (1, 2, 5) if step * unit <= most_m)
        x, y, length = self.left + 5, self.bottom - 5, metres / self.metres_per_mm
        self._ink(BLACK, 0.3, BLACK)
        pdf.rect(self.left, self.top, pdf.epw, self.bottom - self.top)
        pdf.rect(x, y, length, 1.2)
        pdf.rect(x, y, length / 2, 1.2, "F")
        words = f"{metres // 1000} km" if metres >= 1000 else f"{metres} m"
        pdf.put(x - 0.7, y - 4.8, "0", 8)
        pdf.put(x + length - pdf.width_of(words, 8) / 2, y - 4.8, words, 8)
        x, y = self.right - 7, self.top + 8
        pdf.polygon([(x, y), (x + 2.5, y + 9), (x, y + 7), (x - 2.5, y + 9)], style="DF")
        pdf.put(x - pdf.width_of("N", 10) / 2, y - 6, "N", 10)
        pdf.set_line_width(0.2)
