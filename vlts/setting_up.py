"""What a new site still lacks, in the order in which its admin should see to it."""

from dataclasses import dataclass

from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import Dealer, Manufacturer, Office, Role, User
from registry.models.enlistment import Enlistment


@dataclass(frozen=True)
class Task:
    title: str
    reason: str
    # None where it is done outside the browser.
    url: str | None = None


def tasks_left() -> list[Task]:
    return [task for is_done, task in (*_people(), *_links(), *_trade()) if not is_done]


def _people() -> list[tuple[bool, Task]]:
    add_user = reverse("admin:registry_user_add")
    return [
        (
            Office.objects.exists(),
            Task(
                _("Add the transport offices"),
                _("Every vehicle belongs to one."),
                reverse("admin:registry_office_add"),
            ),
        ),
        (
            _has_login(Role.OPERATOR),
            Task(
                _("Add an operator"),
                _("Operators answer the panics of their jurisdiction."),
                f"{add_user}?role=operator&statewide=on",
            ),
        ),
        (
            User.objects.filter(role=Role.SUPERVISOR, is_active=True).exclude(mobile="").exists(),
            Task(
                _("Add a supervisor with a mobile number"),
                _("A panic that nobody answers is texted to supervisors."),
                f"{add_user}?role=supervisor&statewide=on",
            ),
        ),
        (
            _has_login(Role.RTO),
            Task(_("Add an RTO"), _("RTOs approve taggings."), f"{add_user}?role=rto"),
        ),
    ]


def _links() -> list[tuple[bool, Task]]:
    return [
        (
            bool(settings.ERSS_URL),
            Task(
                _("Link ERSS (112)"),
                _("Until VLTS_ERSS_URL is set, operators must hand cases over by phone."),
            ),
        ),
        (
            bool(settings.SMS_URL),
            Task(
                _("Link the SMS gateway"),
                _("Until VLTS_SMS_URL is set, no device can be tagged and no owner can sign in."),
            ),
        ),
        (
            bool(settings.EMAIL_HOST),
            Task(
                _("Link a mail server"),
                _("Until VLTS_EMAIL_HOST is set, nobody can reset a forgotten password."),
            ),
        ),
    ]


def _trade() -> list[tuple[bool, Task]]:
    return [
        (
            Manufacturer.objects.exists(),
            Task(
                _("Add a manufacturer"),
                _("Then give it a login, with which it applies for enlistment."),
                reverse("admin:registry_manufacturer_add"),
            ),
        ),
        (
            Enlistment.objects.in_force().exists(),
            Task(
                _("Enlist a device model"),
                _("Only an enlisted model can be tagged."),
                reverse("admin:registry_enlistment_changelist"),
            ),
        ),
        (
            Dealer.objects.filter(standing=Dealer.Standing.APPROVED).exists(),
            Task(
                _("Approve a dealer"),
                _("Add it, record its site inspection, approve it, and give it a login."),
                reverse("admin:registry_dealer_changelist"),
            ),
        ),
    ]


def _has_login(role: Role) -> bool:
    return User.objects.filter(role=role, is_active=True).exists()
