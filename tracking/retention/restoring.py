"""Puts archived records online again for a time, and ends the archive's own life."""

from collections.abc import Collection
from datetime import date, datetime, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.storage import storages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from registry.models import User, Vehicle
from tracking.models.retention import ArchiveFile, Restoration
from tracking.retention.holds import vehicles_in_cases
from tracking.retention.storage import ArchiveError

MOST_HOLD_DAYS = 365
MOST_DAYS_OF_VEHICLE = 731
MOST_DAYS_OF_FLEET = 31


def ask_to_restore(
    vehicle: Vehicle | None, first_day: date, last_day: date, *, hold_days: int, by: User | None
) -> Restoration:
    """Both days are included. The retention job does the work."""
    if last_day < first_day:
        raise ValidationError(_("The span ends before it begins."))
    if (last_day - first_day).days >= (MOST_DAYS_OF_VEHICLE if vehicle else MOST_DAYS_OF_FLEET):
        raise ValidationError(
            _("Restore at most %(one)s days of one vehicle, or %(all)s of all, at a time.")
            % {"one": MOST_DAYS_OF_VEHICLE, "all": MOST_DAYS_OF_FLEET}
        )
    if not 1 <= hold_days <= MOST_HOLD_DAYS:
        raise ValidationError(
            _("What is restored stays online for 1 to %(most)s days.") % {"most": MOST_HOLD_DAYS}
        )
    wish = Restoration(vehicle=vehicle, first_day=first_day, last_day=last_day, asked_by=by)
    wish.held_until = timezone.now() + timedelta(days=hold_days)
    wish.files = _files_left(wish).count()
    if not wish.files:
        raise ValidationError(_("The archive has nothing of that span. Newer days are online."))
    wish.save()
    return wish


def restore_step() -> bool:
    wish = Restoration.objects.filter(finished_at=None).order_by("pk").first()
    if wish is None:
        return False
    # From the newest, so that the first copy of a position, or the last of an alert, prevails.
    file = _files_left(wish).order_by("-pk").first()
    if file is None:
        wish.finished_at, wish.files = timezone.now(), wish.files_done
    else:
        try:
            with transaction.atomic():
                vehicle_ids = [wish.vehicle_id] if wish.vehicle_id else None
                count = _bring_back(file, vehicle_ids, wish.held_until)
            setattr(wish, file.kind, getattr(wish, file.kind) + count)
        except ArchiveError as error:
            wish.problems += f"{error}\n"
        wish.last_file_id, wish.files_done = file.pk, wish.files_done + 1
    wish.save()
    return True


def expire_step() -> bool:
    if settings.ARCHIVE_DAYS is None:
        return False
    now = timezone.now()
    old = ArchiveFile.objects.filter(written_at__lt=now - timedelta(days=settings.ARCHIVE_DAYS))
    file = old.exclude(day__in=_held_days()).order_by("pk").first()
    if file is None:
        return False
    # A stored signal may have opened a case after its day was archived.
    if vehicle_ids := vehicles_in_cases(file.day):
        _bring_back(file, vehicle_ids, now)
    # After the commit: a file that is left over does no harm, but a record without its file does.
    name = file.name
    file.delete()
    transaction.on_commit(lambda: storages["archive"].delete(name))
    return True


def _held_days() -> set[date]:
    live = Restoration.objects.filter(held_until__gt=timezone.now())
    return {
        first + timedelta(days=offset)
        for first, last in live.values_list("first_day", "last_day")
        for offset in range((last - first).days + 1)
    }


def _bring_back(file: ArchiveFile, vehicle_ids: Collection[int] | None, until: datetime) -> int:
    count: int = import_string(settings.ARCHIVE_READERS[file.kind])(file, vehicle_ids, until)
    return count


def _files_left(wish: Restoration) -> QuerySet[ArchiveFile]:
    files = ArchiveFile.objects.filter(day__range=(wish.first_day, wish.last_day))
    if wish.vehicle:
        wanted = Q(kind=ArchiveFile.Kind.ALERTS)
        for device_id in wish.vehicle.fitments.values_list("device_id", flat=True):
            wanted |= Q(lowest_id__lte=device_id, highest_id__gte=device_id)
        files = files.filter(wanted)
    return files.filter(pk__lt=wish.last_file_id) if wish.last_file_id else files
