"""Whom the control room can call about a case."""

from alerts.models import Emergency
from registry.contacts import Contact, owner_contact, people_to_call

CREW_ROLES = ("Driver", "Helper", "Conductor")
CENTRE = "Sending centre"


def contacts_of(case: Emergency) -> list[Contact]:
    """In the order to call them. Never empty: a visitor's case has the centre that sent it."""
    vehicle, referrals = case.vehicle, list(case.referrals.all())
    ours = [] if vehicle.is_visiting else [*people_to_call(vehicle), owner_contact(vehicle)]
    theirs = [
        Contact(role, name, number, is_crew=role in CREW_ROLES)
        for referral in referrals
        for role, name, number in referral.contacts
    ]
    theirs.sort(key=lambda contact: (contact.role != "Driver", not contact.is_crew))
    centres = [Contact(CENTRE, one.centre, one.centre_phone, is_crew=False) for one in referrals]
    return list(dict.fromkeys([*ours, *theirs, *centres]))
