"""One-time codes by SMS, which prove that someone holds a mobile."""

import math
import string
import unicodedata
from datetime import timedelta
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import get_random_string, salted_hmac
from django.utils.translation import gettext as _

from ersslink import outbox
from ersslink.models import Message
from ersslink.sms.wording import compose
from registry.identifiers import clean_mobile
from registry.locks import take_turn
from registry.models import User
from registry.models.sign_in import TextedCode

Purpose = TextedCode.Purpose
Limits = list[tuple[int, timedelta]]

LIFETIME = timedelta(minutes=5)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
PER_ASKER_AND_MOBILE: Limits = [(1, timedelta(seconds=30))]
PER_MOBILE: Limits = [(5, HOUR), (10, DAY)]
PER_USER: Limits = [(30, HOUR)]
# Generous, since a mobile network puts many people behind one address.
PER_ADDRESS: Limits = [(60, HOUR)]


class Deed(NamedTuple):
    """What a code consents to. The SMS says it, and the code is good for nothing else."""

    words: str
    vehicle: str

    def __str__(self) -> str:
        return f"{self.words} {self.vehicle}"


def send_tagging_code(user: User, mobile: str, deed: Deed) -> None:
    """Raises ValidationError if too many were asked for."""
    with transaction.atomic():
        code, digits = _issue(Purpose.TAGGING, clean_mobile(mobile), user=user, deed=str(deed))
        _text(code, digits, deed=deed.words, vehicle=deed.vehicle)


def check_tagging_code(user: User, mobile: str, code: str, deed: Deed) -> None:
    """Uses the code up, or raises ValidationError.

    Call it outside any transaction, as a rollback would forget a wrong guess. Inside one it
    raises RuntimeError.
    """
    _check(Purpose.TAGGING, clean_mobile(mobile), user, code, str(deed))


def last_tagging_text(user: User, mobile: str) -> Message | None:
    """So that the fitter sees whether the SMS went."""
    return Message.objects.filter(subject=_subject(Purpose.TAGGING, mobile, user.pk)).last()


def send_sign_in_code(mobile: str, address: str | None, *, is_known: bool) -> None:
    """An unknown number gets a code too, never sent, so that the two cannot be told apart."""
    with transaction.atomic():
        code, digits = _issue(Purpose.SIGN_IN, mobile, address=address)
        if is_known:
            _text(code, digits)


def check_sign_in_code(mobile: str, code: str) -> None:
    """As `check_tagging_code`."""
    _check(Purpose.SIGN_IN, mobile, None, code)


def digits_of(typed: str) -> str:
    """A code as people type it: with spaces, or in the digits of their own script."""
    return "".join(str(unicodedata.digit(char)) for char in typed if char.isdecimal())


def _issue(
    purpose: Purpose,
    mobile: str,
    *,
    user: User | None = None,
    address: str | None = None,
    deed: str = "",
) -> tuple[TextedCode, str]:
    # One at a time, or requests made together would all pass the count.
    take_turn(purpose.value)
    codes = TextedCode.objects.filter(purpose=purpose)
    codes.filter(created_at__lt=timezone.now() - DAY).delete()
    _hold_to(
        PER_MOBILE, codes.filter(mobile=mobile), _("This mobile has been sent too many codes.")
    )
    _hold_to(
        PER_ASKER_AND_MOBILE, codes.filter(mobile=mobile, user=user), _("A code was just sent.")
    )
    if user:
        _hold_to(PER_USER, codes.filter(user=user), _("You have asked for too many codes."))
    else:
        _hold_to(PER_ADDRESS, codes.filter(address=address), _("Your network asked for too many."))
    code = TextedCode(purpose=purpose, mobile=mobile, user=user, address=address, deed=deed)
    digits = get_random_string(6, string.digits)
    code.token, code.valid_until = _digest(mobile, digits), timezone.now() + LIFETIME
    code.save()
    return code, digits


def _digest(mobile: str, digits: str) -> str:
    """Keyed, since a million codes are soon tried. The column holds 16 characters."""
    return salted_hmac("texted code", f"{mobile}:{digits}", algorithm="sha256").hexdigest()[:16]


def _hold_to(limits: Limits, sent: QuerySet[TextedCode], cause: str) -> None:
    times = list(sent.order_by("-created_at").values_list("created_at", flat=True)[:100])
    now = timezone.now()
    frees_at = [times[most - 1] + period for most, period in limits if len(times) >= most]
    seconds = math.ceil((max(frees_at, default=now) - now).total_seconds())
    if seconds > 0:
        if seconds < 120:
            advice = _("Ask again in %(seconds)s s.") % {"seconds": seconds}
        else:
            advice = _("Ask again in %(minutes)s minutes.") % {"minutes": math.ceil(seconds / 60)}
        raise ValidationError(f"{cause} {advice}", code="throttled")


def _subject(purpose: str, mobile: str, user_id: int | None) -> str:
    return f"{purpose}:{mobile}:{user_id or ''}"


def _text(code: TextedCode, digits: str, **words: str) -> None:
    subject = _subject(code.purpose, code.mobile, code.user_id)
    outbox.withdraw(Message.objects.filter(subject=subject))
    outbox.enqueue(
        f"sms.{code.purpose}",
        code.mobile,
        {"text": compose(code.purpose, when=None, code=digits, **words)},
        lifetime=LIFETIME,
        subject=subject,
        is_secret=True,
    )


def _check(purpose: Purpose, mobile: str, user: User | None, typed: str, deed: str = "") -> None:
    with transaction.atomic(durable=True):
        codes = TextedCode.objects.filter(purpose=purpose, mobile=mobile, user=user)
        newest = codes.select_for_update().order_by("pk").last()
        if newest is None or not newest.is_live or newest.deed != deed:
            raise ValidationError(_("That code has expired or was used. Ask for a new one."))
        if newest.verify_token(_digest(mobile, digits_of(typed))):
            return
        newest.throttle_increment()
    if newest.is_live:
        raise ValidationError(_("That code is wrong. Use the one in the newest SMS."))
    raise ValidationError(_("That was the last try at this code. Ask for a new one."))
