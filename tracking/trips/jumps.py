"""Finds the fixes that put a vehicle where it was not.

A leg that cannot have been driven breaks the track into pieces. A short piece is a jump if the
track comes back from it, or if the other side of its break has more fixes to show.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tracking.places.geometry import distance_m
from tracking.trips.fixes import (
    FASTEST_KMH,
    GAP_S,
    KMH,
    SECOND_US,
    WANDER_M,
    Fixes,
    Flags,
    Floats,
    Ints,
    between,
    flags_at,
    is_within_reach,
    latest,
    legs_of,
)

# More fixes than this that agree with each other are believed, wherever they are.
LONGEST_JUMP = 12
BELIEVED = LONGEST_JUMP + 1
# In a longer leg a vehicle can start and stop unseen, so the stated speeds say little about it,
BRIEF_LEG_S = 120
# unless it would have had to average this.
BRISK_KMH = 80
LONGEST_HOP_S = 300


class Jumps(NamedTuple):
    is_jump: Flags
    # No later fix can change the verdict on this one or on any before it.
    is_settled: Flags
    # The leg to it is much longer than the stated speeds allow.
    is_odd: Flags


def find_jumps(fixes: Fixes, heads: Ints, head_is_believed: Flags, head_is_odd: Flags) -> Jumps:
    """A head that is not believed, such as yesterday's last fix, has no say."""
    size = len(fixes)
    is_head, is_believed = flags_at(heads, size), flags_at(heads[head_is_believed], size)
    opens = is_head | np.roll(is_head & ~is_believed, 1)
    metres, seconds = legs_of(fixes)
    is_break = ~opens & ~is_within_reach(metres, seconds)
    is_telling = (seconds <= BRIEF_LEG_S) | (metres > BRISK_KMH * KMH * seconds)
    stated = np.fmax(fixes["speed_kmh"], np.roll(fixes["speed_kmh"], 1))
    is_odd = is_break | (~opens & is_telling & (metres > _explained_m(stated, seconds)))
    is_odd[heads] = head_is_odd
    # Where every leg is odd, it is the stated speed that is wrong.
    is_sudden = is_odd & ~opens & ~np.roll(is_odd, 1)
    is_break[_hops(fixes, np.flatnonzero(is_odd | opens), is_sudden, opens)] = True

    starts_piece = opens | is_break | (seconds > GAP_S)
    is_jump, ends = np.zeros(size, np.bool_), np.append(heads[1:], size)
    for lane in np.unique(np.searchsorted(heads, np.flatnonzero(is_break)) - 1):
        part = slice(heads[lane] + (not head_is_believed[lane]), ends[lane])
        pieces = _pieces(fixes[part], starts_piece[part], is_break[part], head_is_believed[lane])
        for piece in _jumps_among(pieces):
            is_jump[part][piece.indexes] = True

    upset = latest(starts_piece | is_sudden)
    is_settled = is_head | is_believed[upset] | (np.arange(size) - upset >= LONGEST_JUMP)
    return Jumps(is_jump, is_settled, is_odd)


def _explained_m(stated_kmh: Floats, seconds: Floats) -> Floats:
    return WANDER_M + 2 * KMH * seconds * stated_kmh


def _hops(fixes: Fixes, odd: Ints, is_sudden: Flags, opens: Flags) -> Ints:
    """Pairs of legs, out and soon back, that a vehicle could drive but not at its stated speed."""
    out, back = odd[:-1], odd[1:]
    paired = is_sudden[out] & ~opens[back] & (back - out <= LONGEST_JUMP)
    out, back = out[paired], back[paired]
    left, away, still_away, home = fixes[out - 1], fixes[out], fixes[back - 1], fixes[back]
    metres, seconds = between(left, home)
    along = sum((away[a] - left[a]) * (home[a] - still_away[a]) for a in ("lat", "lon"))
    is_hop = metres <= _explained_m(np.fmax(left["speed_kmh"], home["speed_kmh"]), seconds)
    is_hop &= (along < 0) & (still_away["time_us"] - away["time_us"] <= LONGEST_HOP_S * SECOND_US)
    return np.concatenate([out[is_hop], back[is_hop]])


@dataclass
class Piece:
    indexes: slice
    # Rows of FIX.
    first: tuple[int, float, float, float, int]
    last: tuple[int, float, float, float, int]
    # If not, a gap came before it.
    after_break: bool
    size: int
    # With the pieces after it, up to the next break.
    size_onward: int = 0


def _pieces(fixes: Fixes, starts_piece: Flags, is_break: Flags, believed: bool) -> list[Piece]:
    starts = np.flatnonzero(starts_piece)
    ends = np.append(starts[1:], len(fixes))
    columns = (starts, ends, fixes[starts], fixes[ends - 1], is_break[starts])
    pieces = [
        Piece(slice(start, end), first, last, after_break, min(end - start, BELIEVED))
        for start, end, first, last, after_break in zip(*(c.tolist() for c in columns), strict=True)
    ]
    if believed:
        pieces[0].size = BELIEVED
    onward = 0
    for piece in reversed(pieces):
        piece.size_onward = min(piece.size + onward, BELIEVED)
        onward = 0 if piece.after_break else piece.size_onward
    return pieces


def _jumps_among(pieces: list[Piece]) -> list[Piece]:
    jumps, held, weight = [], pieces[0], pieces[0].size
    for index, piece in enumerate(pieces[1:], 1):
        before = pieces[index - 1]
        if before is not held and _comes_back(held, before, piece):
            held, weight = piece, min(weight + piece.size, BELIEVED)
        elif not piece.after_break and _reaches(held, piece):
            held, weight = piece, piece.size
        elif _is_excursion(held, weight, pieces[index : index + BELIEVED]):
            jumps.append(piece)
        elif weight < piece.size_onward:
            jumps.append(held)
            held, weight = piece, piece.size
        elif piece.size_onward < BELIEVED:
            jumps.append(piece)
        else:
            held, weight = piece, piece.size
    return jumps


def _is_excursion(held: Piece, weight: int, ahead: list[Piece]) -> bool:
    away = 0
    for before, piece in pairwise(ahead):
        away += before.size
        if away > LONGEST_JUMP:
            break
        if _comes_back(held, before, piece):
            return away <= weight + piece.size
    return False


def _leg(start: Piece, end: Piece) -> tuple[float, float]:
    return distance_m(start.last[1:3], end.first[1:3]), (end.first[0] - start.last[0]) / SECOND_US


def _reaches(held: Piece, piece: Piece, speed_kmh: float = FASTEST_KMH) -> bool:
    metres, seconds = _leg(held, piece)
    return metres <= WANDER_M + speed_kmh * KMH * seconds


def _comes_back(held: Piece, before: Piece, piece: Piece) -> bool:
    """Whether the piece goes on from the one that is held, and not from the one before it."""
    if not _reaches(held, piece):
        return False
    as_stated = piece.after_break and _reaches(held, piece, 2 * max(held.last[3], piece.first[3]))
    return as_stated or _leg(held, piece)[0] < _leg(before, piece)[0]
