"""Cuts one TCP stream into frames, at the same places however its reads were split."""

import re
from enum import Enum, auto

from tracking.protocols.comma.free_text import REST_OF_REPORT, is_in_routine_plate, is_in_text

MAX_FRAME_BYTES = 4096
# A batch of 360 full entries takes 75,621 bytes.
MAX_BATCH_BYTES = 80 * 1024
# Up to this many bytes between frames are noise or a trailer. More are kept for a person to see.
MAX_STRAY_BYTES = 64

FIXED_WIDTH_START = (
    r"NRM\d{15}|EPB\d{15}|CRT\d{15}|ALT\d{15}|FUL\d{15}|BTH\d{15}|ACK\d{15}|LGN\d{15}"
    # A header within HLM's twelve characters is complete sooner, so it must always win.
    r"|HLM(?!.{0,9}(?:NRM|EPB|CRT|ALT|FUL|BTH|ACK|LGN)\d{15})[\w .+-]{12}\d{15}"
)
_MARK = re.compile(rb"\$|\*|\r|\n|\0\0*|vltdata=|ACTVR,|HCHKR,|" + FIXED_WIDTH_START.encode())
_LONGEST_MARK = 30
_BLANKS = b"\r\n\0 \t"
_LEADING_BLANKS = re.compile(rb"[\r\n\0 \t]*")
_CHECKSUM_AFTER_STAR = re.compile(rb"\*|,?(?:[0-9A-Fa-f]{2}){1,4}(?![0-9A-Za-z])")
_IMEI = re.compile(rb"\d{15}")
_TEXT = re.compile(rb"[0-9A-Za-z]")
_TWO_SEPARATORS = re.compile(rb"[^,;|\t]*+[,;|\t][^,;|\t]*+[,;|\t]")
_COMMA_FRAME_HEAD = re.compile(rb"\$(?=[^$,;|\t]{0,40}[,;|\t][^$])[^$]{0,200}?\d{15}")
_LOGIN_END = re.compile(rb"[NS][$, ]*[\d.]+[$, ]*[EW]$")


class _Piece(Enum):
    """What the bytes since the last cut are."""

    LOOSE = auto()  # no start mark: an SMS text, or junk
    COMMA = auto()
    DOLLAR_LOGIN = auto()  # "$" separates its fields
    FIXED_WIDTH = auto()
    BATCH = auto()
    TRAILER = auto()  # what follows a star on its line
    REMAINS = auto()  # the rest of a frame that had a line break inside it
    ENDLESS = auto()  # the rest of a frame that passed the limit


_UNMARKED = (_Piece.LOOSE, _Piece.TRAILER, _Piece.REMAINS)


class Framer:
    def __init__(self) -> None:
        self.overflowed = False
        self._buffer = bytearray()
        self._piece = _Piece.LOOSE
        # Offsets into the buffer: the current piece, the first unread mark, an undecided "$".
        self._start = 0
        self._scan = 0
        self._dollar: int | None = None
        # The start of a frame that left at a star which may yet prove to be part of its text.
        self._stump: int | None = None
        self._released = b""
        self._frames: list[bytes] = []

    def feed(self, data: bytes) -> list[bytes]:
        """The frames that these bytes complete."""
        self._buffer += data
        while mark := _MARK.search(self._buffer, self._scan):
            self._catch_up(mark.start())
            self._scan = mark.end()
            self._on_mark(mark[0], mark.start())
        self._catch_up(len(self._buffer))
        # A mark may be half here, so the next search starts a little way back.
        self._scan = max(self._scan, self._start, len(self._buffer) - _LONGEST_MARK)
        kept = self._start if self._stump is None else self._stump
        self._forget(self._scan if self._piece is _Piece.ENDLESS else kept)
        frames, self._frames = self._frames, []
        return frames

    @property
    def pending(self) -> bytes:
        """The unterminated remainder, unless it is noise or has been released as it is."""
        piece = bytes(self._buffer[self._start :])
        return piece if self._is_news(piece, ended=True) else b""

    @property
    def is_between_frames(self) -> bool:
        return self._piece in _UNMARKED and self._stump is None and not self.pending

    def pass_over_frame(self) -> None:
        """A frame that ends in a star was taken from the stream before it came here."""
        self.close()
        self._piece = _Piece.TRAILER

    def release(self) -> bytes:
        """Hands out the pending bytes early. They come out again only if they grow."""
        piece = self.pending
        self._released = piece or self._released
        return piece

    def close(self) -> list[bytes]:
        piece = self.pending
        self._buffer.clear()
        self._piece, self._start, self._scan = _Piece.LOOSE, 0, 0
        self._dollar, self._stump, self._released = None, None, b""
        return [piece] if piece else []

    def _on_mark(self, mark: bytes, at: int) -> None:
        if self._dollar is not None and self._piece is _Piece.COMMA:
            # The report did not go on after its "$", so that began a frame.
            self._cut(self._dollar, _Piece.COMMA, ended=False)
        if mark == b"*":
            self._on_star(at)
        elif mark == b"$":
            self._on_dollar(at)
        elif mark.startswith(b"\0"):
            # Inside a frame it pads a text field; after one it is a keep-alive.
            if self._piece is _Piece.TRAILER:
                self._cut(at, _Piece.LOOSE)
        elif mark in b"\r\n":
            if self._piece is _Piece.COMMA:
                # The line end stays on, to show that the last field is whole.
                self._cut(at + 1, _Piece.REMAINS)
            else:
                self._cut(at, _Piece.REMAINS if self._piece is _Piece.REMAINS else _Piece.LOOSE)
        elif mark == b"vltdata=":
            self._cut(at, _Piece.LOOSE, ended=False)
            self._start = self._scan
        elif mark.endswith(b","):
            self._cut(at, _Piece.LOOSE, ended=False)
        else:
            following = _Piece.BATCH if mark.startswith(b"BTH") else _Piece.FIXED_WIDTH
            self._cut(at, following, ended=False)

    def _on_star(self, at: int) -> None:
        start = self._start
        in_text = self._piece is _Piece.COMMA and is_in_text(self._buffer, start, at)
        if (
            # In a batch a star ends an acknowledgement or is damage; later entries still count.
            self._piece is _Piece.BATCH
            or (in_text and is_in_routine_plate(self._buffer, start, at))
            or (self._stump is not None and self._buffer.find(b",", start, at) < 0)
        ):
            return
        # The checksum is copied, not consumed: it may yet turn out to begin a header.
        checksum = _CHECKSUM_AFTER_STAR.match(self._buffer, at + 1)
        self._cut(at + 1, _Piece.TRAILER, suffix=checksum[0] if checksum else b"")
        self._stump = start if in_text else None

    def _on_dollar(self, at: int) -> None:
        if self._piece is _Piece.COMMA and not _TWO_SEPARATORS.match(self._buffer, self._start, at):
            self._piece = _Piece.DOLLAR_LOGIN
        if self._piece is _Piece.DOLLAR_LOGIN:
            is_unclear = not _LOGIN_END.search(self._buffer, max(self._start, at - 32), at)
        elif self._piece is _Piece.COMMA:
            is_unclear = is_in_text(self._buffer, self._start, at)
        else:
            is_unclear = self._piece is _Piece.BATCH
        if is_unclear:
            self._dollar = at
        else:
            self._cut(at, _Piece.COMMA, ended=False)

    def _catch_up(self, end: int) -> None:
        """Draws the conclusions that the bytes before `end` allow without a mark."""
        if self._piece in _UNMARKED:
            blanks = _LEADING_BLANKS.match(self._buffer, self._start, end)
            self._start = blanks.end() if blanks else self._start
        if self._stump is not None and REST_OF_REPORT.match(self._buffer, self._start, end):
            self._start, self._piece, self._stump = self._stump, _Piece.COMMA, None
        if (dollar := self._dollar) is not None:
            if self._piece is _Piece.COMMA and REST_OF_REPORT.match(self._buffer, dollar + 1, end):
                self._dollar = None
            elif _COMMA_FRAME_HEAD.match(self._buffer, dollar, end):
                self._cut(dollar, _Piece.COMMA, ended=False)
        limit = MAX_BATCH_BYTES if self._piece is _Piece.BATCH else MAX_FRAME_BYTES
        if end - self._start > limit and self._piece is not _Piece.ENDLESS:
            self.overflowed = True
            self._piece = _Piece.LOOSE
            self._cut(self._start + limit, _Piece.ENDLESS)

    def _cut(self, end: int, following: _Piece, *, ended: bool = True, suffix: bytes = b"") -> None:
        """Ends the current piece. `ended` is false if only the next frame's start ends it."""
        if end > self._start:
            piece = bytes(self._buffer[self._start : end])
            if self._is_news(piece, ended):
                self._frames.append(piece + suffix)
            self._released = self._released[len(piece) :]
        self._start, self._piece, self._dollar, self._stump = end, following, None, None

    def _is_news(self, piece: bytes, ended: bool) -> bool:
        if self._piece is _Piece.ENDLESS:
            return False
        if self._released and self._released.startswith(piece.rstrip(_BLANKS)):
            return False
        if self._piece is _Piece.REMAINS:
            return bool(_IMEI.search(piece))
        if len(piece.rstrip(_BLANKS)) > MAX_STRAY_BYTES:
            return True
        if self._piece is _Piece.TRAILER:
            return bool(_IMEI.search(piece)) and piece.count(b",") > 3
        if ended or _TWO_SEPARATORS.match(piece):
            return bool(_TEXT.search(piece))
        return bool(_IMEI.search(piece))

    def _forget(self, size: int) -> None:
        del self._buffer[:size]
        self._start = max(self._start - size, 0)
        self._scan -= size
        if self._stump is not None:
            self._stump -= size
        if self._dollar is not None:
            self._dollar -= size
