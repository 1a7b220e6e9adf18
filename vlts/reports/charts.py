"""Bar charts, laid out once for a page's SVG and for a PDF.

Across is in percent of the width and down is in pixels, so text keeps its size on any screen.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.utils.formats import date_format

BAR_PITCH, BAR_HEIGHT = 36, 12
PLOT_TOP, PLOT_HEIGHT = 20, 140
LONGEST_LABEL = 34


class Bar(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    series: int
    hint: str


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "start"


@dataclass
class Drawing:
    height: float
    bars: list[Bar] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    rules: list[float] = field(default_factory=list)


def figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


@dataclass(frozen=True)
class Chart:
    title: str
    # One name for each part of a stacked bar: three at most.
    series: Sequence[str]
    # Each bar's label and parts.
    points: Sequence[tuple[str, Sequence[float]]]
    # Days stand side by side, and anything else lies one below the other.
    is_daily: bool = False
    most_bars: int = 15

    @classmethod
    def of(cls, title: str, unit: str, values: Sequence[tuple[str, float]]) -> "Chart":
        return cls(title, [unit], [(label, [value]) for label, value in values])

    @classmethod
    def daily(
        cls, title: str, days: Sequence[date], series: Mapping[str, Mapping[date, float]]
    ) -> "Chart":
        layout = "j M" if len(days) < 300 else "j M Y"
        points = [
            (date_format(day, layout), [values.get(day) or 0 for values in series.values()])
            for day in days
        ]
        return cls(title, list(series), points, is_daily=True)

    @property
    def is_empty(self) -> bool:
        return not any(any(parts) for _, parts in self.points)

    @property
    def is_cut(self) -> bool:
        return not self.is_daily and len(self.points) > self.most_bars

    @property
    def in_words(self) -> list[tuple[str, list[str]]]:
        return [(label, [figure(part) for part in parts]) for label, parts in self.points]

    @cached_property
    def drawing(self) -> Drawing:
        highest = max(sum(parts) for _, parts in self.points)
        return self._standing(_round_up(highest)) if self.is_daily else self._lying(highest)

    def _stack(
        self, label: str, parts: Sequence[float], full: float
    ) -> Iterator[tuple[float, float, int, str]]:
        """Each part's start and length as shares of `full`, its series and its hint."""
        start = 0.0
        for series, part in enumerate(parts):
            if part:
                yield start, part / full, series, f"{label}, {self.series[series]}: {figure(part)}"
                start += part / full

    def _lying(self, full: float) -> Drawing:
        points = self.points[: self.most_bars]
        drawing = Drawing(len(points) * BAR_PITCH)
        for index, (label, parts) in enumerate(points):
            y = index * BAR_PITCH + 14
            short = label if len(label) <= LONGEST_LABEL else f"{label[: LONGEST_LABEL - 1]}…"
            amounts = " + ".join(map(figure, parts))
            drawing.labels += [Label(0, y, short), Label(100, y, amounts, "end")]
            drawing.bars += [
                Bar(100 * start, y + 5, 100 * length, BAR_HEIGHT, series, hint)
                for start, length, series, hint in self._stack(label, parts, full)
            ]
        return drawing

    def _standing(self, full: float) -> Drawing:
        floor = PLOT_TOP + PLOT_HEIGHT
        drawing = Drawing(floor + 22, rules=[PLOT_TOP, PLOT_TOP + PLOT_HEIGHT / 2, floor])
        pitch = 86 / len(self.points)
        width = min(pitch * 0.75, 10)
        for y, amount in zip(drawing.rules, (full, full / 2, 0), strict=True):
            drawing.labels.append(Label(0, y - 4, figure(amount)))
        every = math.ceil(len(self.points) / 5)
        for index, (label, parts) in enumerate(self.points):
            middle = 12 + (index + 0.5) * pitch
            if (len(self.points) - 1 - index) % every == 0:
                drawing.labels.append(Label(middle, floor + 17, label, "middle"))
            for start, length, series, hint in self._stack(label, parts, full):
                y, height = floor - (start + length) * PLOT_HEIGHT, length * PLOT_HEIGHT
                drawing.bars.append(Bar(middle - width / 2, y, width, height, series, hint))
        return drawing


def _round_up(highest: float) -> float:
    """To a figure whose half is round too."""
    power = 10 ** max(math.floor(math.log10(highest)), 0)
    return float(next(step * power for step in (2, 4, 6, 8, 10) if step * power >= highest))
