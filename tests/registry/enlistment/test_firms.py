import pytest
from django.core.exceptions import ValidationError

from registry.enlistment.rules import require_approved, require_enlisted
from registry.models import Dealer
from registry.models.organisations import Zone
from tests.registry.enlistment.helpers import DETAILS
from tests.support import cast
from tests.support.enlistment import approve, enlist


@pytest.fixture
def dealer(db):
    return Dealer.objects.create(name="Test Dealer")


def test_a_dealer_is_approved_by_zone_only_after_passing_inspection(staff, dealer):
    zone = Zone.objects.create(name="East")
    zone.offices.add(cast.office("ML04"), cast.office("ML05"))
    cast.office("ML08")
    approval = {"zones": [zone.pk], "manufacturers": [cast.maker().pk]}
    visit = {"held_on": "2026-03-09", "findings": "Seen"}
    staff.take("inspect", dealer, **visit)
    assert "is not possible" in staff.take("approve", dealer, **approval)
    staff.take("inspect", dealer, **visit, satisfactory="on")
    assert "at least one office" in staff.take("approve", dealer, **approval | {"zones": []})
    assert "For ML04, ML05; Maker TEST." in staff.take("approve", dealer, **approval)
    require_approved(dealer, cast.office("ML04"), cast.maker())


def test_a_terminated_dealer_leaves_the_public_list_and_its_maker_is_told(staff, dealer, client):
    enlist(cast.device().model)
    approve(dealer, "ML05", manufacturer=cast.maker())
    assert "Test Dealer" in client.get("/enlisted/?office=ML05").text
    assert "Test Dealer" not in client.get("/enlisted/?office=ML08%00").text
    staff.take("terminate", dealer, reason="Poor fitting")
    assert client.get("/api/v1/enlisted/dealers/").json()["results"] == []
    assert cast.maker().history.get().what == "Dealer Test Dealer terminated"


def test_a_dealers_details_can_still_be_edited_beside_its_history(staff, dealer, client):
    staff.take("inspect", dealer, held_on="2026-03-09", findings="Seen")
    form = {
        "name": "Renamed",
        "kind": "vehicle_manufacturer",
        "history-0-id": dealer.history.get().pk,
    }
    form |= {"history-TOTAL_FORMS": 1, "history-INITIAL_FORMS": 1}
    client.force_login(staff.user)
    client.post(f"/admin/registry/dealer/{dealer.pk}/change/", form)
    assert Dealer.objects.get().name == "Renamed"


def test_blacklisting_ends_everything_and_lifting_it_restores_nothing(staff, maker, draft):
    enlisted = enlist(cast.device().model)
    staff.take("blacklist", cast.maker(), reason="False documents")
    assert "is blacklisted" in maker.post("/enlistment/apply/", DETAILS).text
    assert draft.model.enlistments.get().stage == "rejected"
    staff.take("lift_blacklisting", cast.maker(), reason="On appeal")
    with pytest.raises(ValidationError, match="cancelled"):
        require_enlisted(enlisted.model)
    assert maker.post("/enlistment/apply/", DETAILS).status_code == 302
