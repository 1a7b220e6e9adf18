from datetime import date, timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.utils import timezone

from registry.vahan.facts import facts_from, split_masked
from registry.vahan.lookup import NotFound, Unavailable, look_up, matches_masked


def test_a_number_as_people_type_it_finds_the_vehicle_and_its_permit(vahan):
    facts = look_up(number="ml-8 nw 1")
    assert (facts.source, facts.number, facts.office_code) == ("vahan", "ML08NW0001", "ML08")
    assert (facts.category, facts.seats, facts.make) == ("bus", 42, "DEMO MOTORS MODEL 42")
    assert facts.permit_valid_until == timezone.localdate() + timedelta(days=1460)
    assert facts.permit_valid_from == timezone.localdate() - timedelta(days=365)
    assert not facts.is_blacklisted


def test_masked_values_never_stand_in_their_fields(vahan):
    facts = look_up(number="ML05NW0001")
    assert facts.masked == {
        "owner_name": "D**O O***R",
        "owner_address": "793001",
        "chassis_number": "DEMOREG05000*****",
        "engine_number": "DEMOENG*****",
    }
    assert [getattr(facts, name) for name in facts.masked] == [""] * 4


def test_a_vehicle_without_a_plate_is_found_by_chassis(vahan):
    facts = look_up(chassis="demonew 0000000003")
    assert (facts.number, facts.chassis_number) == ("", "DEMONEW0000000003")
    assert (facts.category, facts.permit_valid_until) == ("school_bus", None)
    assert "chassis_number" not in facts.masked


@pytest.mark.parametrize(
    ("typed", "kept"), [("DEMOREG0500000002", "DEMOREG0500000002"), ("OTHERCH0500000002", "")]
)
def test_a_chassis_given_with_a_number_is_kept_only_if_it_fits_the_mask(vahan, typed, kept):
    assert look_up(number="ML05NW0002", chassis=typed).chassis_number == kept


def test_a_blacklisted_vehicle_says_so(vahan):
    assert look_up(number="ML05NW9903").is_blacklisted


def test_each_shape_of_not_found_reads_alike(vahan):
    for _ in range(3):
        with pytest.raises(NotFound, match="VAHAN has no vehicle with the number ML05A0012"):
            look_up(number="ml-5 a 12")


def test_a_token_is_reused_and_renewed_once_it_ends(vahan):
    look_up(number="ML05NW0001")
    look_up(number="ML05NW0002")
    [first] = vahan.token_ends
    with time_machine.travel(timezone.now() + timedelta(minutes=3)):
        assert look_up(number="ML05NW0002").category == "taxi"
    assert first not in vahan.token_ends


def test_an_outage_is_not_mistaken_for_not_found(vahan):
    vahan.is_down = True
    with pytest.raises(Unavailable, match="Try again"):
        look_up(number="ML05NW0001")


def test_a_centre_with_neither_link_nor_extract_says_to_enter_by_hand(db):
    with pytest.raises(Unavailable, match="by hand"):
        look_up(number="ML05NW0001")


@pytest.mark.parametrize("asked", [{}, {"number": "?"}, {"chassis": "AB*****"}])
def test_what_is_no_identifier_is_refused_without_asking(vahan, asked):
    with pytest.raises(ValidationError, match="number"):
        look_up(**asked)
    assert not vahan.token_ends


@pytest.mark.parametrize(
    ("full", "masked", "fits"),
    [
        ("Demo Owner", "D**O O***R", True),
        ("Demo Other", "D**O O***N", False),
        ("abc-12345", "ABC*****", True),
        ("ABC1234", "ABC*****", False),
        ("ABC*****", "ABC*****", False),
        ("1 Test Road, 793001", "793001", True),
        ("", "", False),
    ],
)
def test_a_full_value_fits_only_its_own_mask(full, masked, fits):
    assert matches_masked(full, masked) is fits


def test_odd_values_fit_the_registry_or_are_left_empty():
    values = {"owner_name": "N" * 400, "owner_mobile": "XXXXXX0001", "seats": "99999"}
    values |= {"permit_valid_from": "25-JAN-2032", "permit_valid_until": "1/2017"}
    facts = facts_from("vahan", *split_masked(values))
    assert (len(facts.owner_name), facts.seats) == (150, None)
    assert (facts.owner_mobile, facts.masked) == ("", {"owner_mobile": "******0001"})
    assert (facts.permit_valid_from, facts.permit_valid_until) == (date(2032, 1, 25), None)
