import pytest
from django.core.exceptions import ValidationError

from registry.identifiers import (
    clean_iccid,
    clean_imei,
    clean_mobile,
    clean_plate,
    clean_sim_number,
)


@pytest.mark.parametrize(
    ("clean", "typed", "stored"),
    [
        (clean_plate, "ml-5 a 12", "ML05A0012"),
        (clean_plate, "ML05A0012", "ML05A0012"),
        (clean_plate, "ML 5 123", "ML050123"),
        (clean_plate, "ML 51 23", "ML510023"),
        (clean_plate, "ML050123", "ML050123"),
        (clean_plate, "DL 1P C 9821", "DL01PC9821"),
        (clean_plate, "21 bh 2345 aa", "21BH2345AA"),
        (clean_mobile, "+91 90001-00001", "9000100001"),
        (clean_mobile, "०९०००१००००१", "9000100001"),
        (clean_sim_number, "+91 5750000000001", "5750000000001"),
        (clean_sim_number, "919000100001", "9000100001"),
        (clean_sim_number, "9198765432", "9198765432"),
        (clean_imei, " 99 000000 000000 1", "990000000000001"),
        (clean_iccid, "8991000000000000001f", "8991000000000000001"),
    ],
)
def test_an_identifier_is_stored_in_one_form_however_it_is_typed(clean, typed, stored):
    assert clean(typed) == stored


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        (clean_plate, "0000"),
        (clean_plate, "<b>ML05</b>"),
        (clean_mobile, "011 2345 6789"),
        (clean_mobile, "9000100001/9000100002"),
        (clean_sim_number, "12345"),
        (clean_imei, "8.61235E+14"),
        (clean_imei, "99000000000000"),
        (clean_iccid, "8.991E+19"),
    ],
)
def test_what_is_not_one_is_refused(clean, typed):
    with pytest.raises(ValidationError):
        clean(typed)
