import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from registry.models import Dealer, Device, Role
from registry.stock.allotting import allot, allot_upload, take_back
from registry.stock.waiting import waiting_for
from tests.registry.stock.helpers import imei, line, load
from tests.support import cast


def test_a_device_is_allotted_and_taken_back(maker, dealer):
    device = cast.device()
    assert allot([device.imei], dealer, user=maker) == 1
    assert Device.objects.get(dealer=dealer).updated_at > device.updated_at
    counts = {each.label: each.count for each in waiting_for(cast.user(Role.DEALER, dealer=dealer))}
    assert counts["devices in stock"] == 1
    assert take_back([device.imei], user=maker) == 1
    assert Device.objects.get().dealer is None


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: cast.bus().device, "is fitted"),
        (lambda: cast.device("RIVAL"), "not in your stock"),
        (lambda: cast.device(in_lab_since=timezone.now()), "test device"),
        (lambda: cast.device(dealer=Dealer.objects.create(name="Other")), "Take it back first"),
    ],
)
def test_one_device_that_cannot_go_stops_them_all(maker, dealer, make, cause):
    with pytest.raises(ValidationError, match=cause):
        allot([cast.device().imei, make().imei], dealer, user=maker)
    assert not Device.objects.filter(dealer=dealer).exists()


def test_a_fitted_device_cannot_be_taken_back(maker, dealer):
    with pytest.raises(ValidationError, match="is fitted"):
        take_back([cast.bus().imei], user=maker)


def test_only_the_makers_own_dealer_gets_stock_even_from_an_admin(maker):
    stranger = Dealer.objects.create(name="Stranger")
    for user in (maker, cast.user(Role.ADMIN)):
        with pytest.raises(ValidationError, match=r"own dealers|not a dealer for"):
            allot([cast.device().imei], stranger, user=user)


def test_a_terminated_dealer_gets_no_stock(maker, dealer):
    Dealer.objects.update(standing=Dealer.Standing.TERMINATED)
    with pytest.raises(ValidationError, match="own dealers"):
        allot([cast.device().imei], dealer, user=maker)


@pytest.mark.parametrize("role", sorted(set(Role) - {Role.ADMIN, Role.MANUFACTURER}))
def test_no_other_role_moves_stock(dealer, role):
    user = cast.user(role, statewide=True, dealer=dealer)
    with pytest.raises(PermissionDenied):
        take_back([cast.device(dealer=dealer).imei], user=user)


def test_allotting_an_upload_takes_what_is_left_of_it(maker, dealer):
    upload = load(maker, line(1), line(2))
    allot([imei(1)], dealer, user=maker)
    assert allot_upload(upload, dealer, user=maker) == 1
