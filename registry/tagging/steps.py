"""The wizard's steps, and how far a tagging has come."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from registry.models.tagging import Tagging, TaggingPhoto


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    is_done: bool


def steps_of(tagging: Tagging) -> list[Step]:
    is_tried = tagging.activated_at and tagging.first_fix_at and tagging.test_passed_at
    return [
        Step("vehicle", _("Vehicle"), bool(tagging.source)),
        Step("details", _("Details"), tagging.details_confirmed),
        Step("owner", _("Owner's consent"), bool(tagging.owner_verified_at)),
        Step("installation", _("Permit and buttons"), bool(tagging.fitment_id)),
        Step("photos", _("Photos"), tagging.photos.count() == len(TaggingPhoto.Subject)),
        Step("trial", _("Live test"), bool(is_tried)),
    ]


def next_step(tagging: Tagging) -> Step | None:
    return next((step for step in steps_of(tagging) if not step.is_done), None)
