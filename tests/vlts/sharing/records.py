from tests.vlts.sharing.holders import SHARING, Holder


def routes_for(bus, users):
    made = Holder(office=bus.vehicle.office.code).hand_over().json()
    return [f"{SHARING}hand-overs/{made['id']}/{end}" for end in ("", "positions/")]
