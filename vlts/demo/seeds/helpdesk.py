"""A few complaints, written straight in so that a fresh demo sends nothing about them."""

from datetime import timedelta

from django.utils import timezone

from registry.helpdesk.story import add_entry, parties_of
from registry.models import Role, User, Vehicle
from registry.models.helpdesk import TIME_TO_RESOLVE, Audience, Complaint, ComplaintEntry

Kind, Channel = ComplaintEntry.Kind, Complaint.Channel


def seed() -> None:
    # So that resets and notices have somewhere to go: the sandbox's mail server.
    for user in User.objects.filter(username__in=Role.values, email=""):
        user.email = f"{user.username}@example.org"
        user.save()
    if Complaint.objects.exists():
        return
    mail = _complaint("Whom do I ask about a tracker?", 3, channel=Channel.EMAIL)
    text = "A made-up mail that names no vehicle."
    add_entry(mail, Kind.OPENED, text, author_name="demo@example.org (e-mail, not verified)")
    mail.contact_email = "demo@example.org"
    mail.save()
    _backdate(mail)

    users = {user.username: user for user in User.objects.filter(username__in=["owner", "dealer"])}
    owner, dealer = users["owner"], users["dealer"]
    vehicle = Vehicle.objects.visible_to(owner).filter(fitments__dealer=dealer.dealer).first()
    if vehicle is None:
        return
    parties = {"vehicle": vehicle, "owner": vehicle.owner, "raised_by": owner} | parties_of(vehicle)

    mended = _complaint("The tracker's light stays off", 120, **parties)
    add_entry(mended, Kind.OPENED, "A made-up complaint: no light since a wash.", owner)
    add_entry(mended, Kind.RESOLVED, "The fuse was replaced.", dealer)
    mended.state, mended.resolved_at = (
        Complaint.State.RESOLVED,
        mended.opened_at + timedelta(hours=1),
    )
    mended.save()

    loose = _complaint("The rear panic button is loose", 20, **parties)
    add_entry(loose, Kind.OPENED, "A made-up complaint: the button hangs by its wire.", owner)
    add_entry(loose, Kind.REPLY, "Please bring the vehicle in tomorrow.", dealer)
    add_entry(loose, Kind.REPLY, "We need more brackets.", dealer, audience=Audience.INTERNAL)
    _backdate(mended)
    _backdate(loose)


def _backdate(complaint: Complaint) -> None:
    for hours, entry in enumerate(complaint.entries.all()):
        entry.created_at = complaint.opened_at + timedelta(hours=hours)
        entry.save()


def _complaint(title: str, hours_old: int, **fields: object) -> Complaint:
    opened_at = timezone.now() - timedelta(hours=hours_old)
    fields.setdefault("channel", Channel.WEB)
    return Complaint.objects.create(
        title=title, opened_at=opened_at, due_at=opened_at + TIME_TO_RESOLVE, **fields
    )
