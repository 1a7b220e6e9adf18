"""The forms that have been learnt, and which of them a frame has."""

import re
import string
import time
from collections.abc import Callable
from operator import itemgetter

from tracking.protocols.checksums import ChecksumChecker
from tracking.protocols.profiles import DEFAULT_PROFILE, Profile
from tracking.protocols.records import Event, Family, Kind, Record
from tracking.protocols.routine.patterns import NUMBERS, comma_pattern, fixed_width_pattern

# A frame's outline is its beginning, with every letter and digit alike. It picks the few forms
# that are worth trying.
_ALIKE = (string.digits + string.ascii_letters).encode()
_OUTLINE = bytes.maketrans(_ALIKE, b"9" * len(_ALIKE))
_OUTLINE_BYTES = 128
MOST_FORMS = 4000
MOST_OUTLINES = 100_000
MOST_PER_OUTLINE = 32
# A lesson may take milliseconds, so ever new layouts get only this share of the time.
LEARNING_SHARE, LONGEST_STUDY_S = 0.1, 1.0


class Form:
    """A pattern, and what all the frames that match it have in common."""

    def __init__(self, pattern: bytes, sample: Record, profile: Profile | None) -> None:
        # The last group never takes part, and stands for a number that the layout lacks.
        self.pattern = re.compile(pattern + rb"(?:(?!)())?")
        groups = self.pattern.groupindex
        self.pick = itemgetter(*(groups.get(name, 0) - 1 for name in ("stamp", *NUMBERS)))
        self.profile = profile
        self.is_comma = sample.family is Family.COMMA
        self.is_stored = bool(sample.history)
        self.fix, self.emergency, self.firmware = sample.fix, sample.emergency, sample.firmware
        rules = profile or DEFAULT_PROFILE
        self.clock = rules.clock or ("" if self.is_comma else "ist")
        self._algorithm = rules.checksum if self.is_comma else "none"
        self._checksums = ChecksumChecker()

    def checksum_ok(self, frame: bytes) -> bool | None:
        return self._checksums.check_like_last(frame, self._algorithm)


Recognised = tuple[Form, re.Match[bytes], str]


class Forms:
    """One thread may learn while others recognise."""

    def __init__(self, profile_of: Callable[[str | None], Profile | None]) -> None:
        self._profile_of = profile_of
        self._by_pattern: dict[tuple[bytes, int], Form] = {}
        self._by_outline: dict[bytes, tuple[Form, ...]] = {}
        self._rested_at = 0.0

    def recognise(self, data: bytes, start: int = 0) -> Recognised | None:
        """The form of the whole frame that begins there, with its match and its IMEI."""
        outline = data[start : start + _OUTLINE_BYTES].translate(_OUTLINE)
        for form in self._by_outline.get(outline, ()):
            if found := form.pattern.match(data, start):
                imei = found["imei"].decode()
                if self._profile_of(imei) is form.profile:
                    return form, found, imei
        return None

    def recognise_whole(self, frame: bytes) -> Recognised | None:
        recognised = self.recognise(frame)
        return recognised if recognised and recognised[1].end() == len(frame) else None

    def learn(self, frame: bytes, record: Record, profile: Profile | None) -> None:
        """Takes a frame with what the decoder made of it under that profile."""
        if not is_routine(record) or _needs_the_decoder(profile) or self.recognise(frame):
            return
        now = time.monotonic()
        if self._rested_at - now < LONGEST_STUDY_S / LEARNING_SHARE:
            began = time.thread_time()
            self._add(frame, record, profile)
            spent_s = time.thread_time() - began
            self._rested_at = max(self._rested_at, now) + spent_s / LEARNING_SHARE

    def _add(self, frame: bytes, record: Record, profile: Profile | None) -> None:
        write = comma_pattern if record.family is Family.COMMA else fixed_width_pattern
        if not (pattern := write(frame)):
            return
        if len(self._by_pattern) >= MOST_FORMS or len(self._by_outline) >= MOST_OUTLINES:
            self._by_pattern, self._by_outline = {}, {}
        key = (pattern, id(profile))
        form = self._by_pattern.get(key) or Form(pattern, record, profile)
        self._by_pattern[key] = form
        if form.pattern.fullmatch(frame):
            outline = frame[:_OUTLINE_BYTES].translate(_OUTLINE)
            self._by_outline[outline] = (*self._by_outline.get(outline, ()), form)[
                -MOST_PER_OUTLINE:
            ]


def is_routine(record: Record) -> bool:
    says_only_where = record.kind is Kind.POSITION and record.event is Event.LOCATION
    return says_only_where and not record.panic and record.family is not Family.SMS


def _needs_the_decoder(profile: Profile | None) -> bool:
    return bool(profile and (profile.field_order or profile.separator or profile.report_reply))
