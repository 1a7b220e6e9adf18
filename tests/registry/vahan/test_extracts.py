import io
import json
from datetime import date

import pytest
from auditlog.models import LogEntry
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command

from registry.models import Role
from registry.models.vahan import ExtractVehicle, VahanExtract
from registry.vahan import extracts
from registry.vahan.lookup import NotFound, look_up
from registry.vahan.tasks import resume_extracts
from registry.vahan.waiting import waiting_for
from tests.support import cast
from vlts.demo.seeds.vahan import seed

pytestmark = pytest.mark.django_db

HEADER = "Regn No,Chassis No,Owner Name,Mobile No,Vehicle Class,Permit Valid Upto\n"
BUS = "ML 5 A 12,TESTCHASSIS000012,Test Owner,9000100012,Bus,02/03/2031\n"
TAXI = "ML05A0013,TESTCHASSIS000013,Test Owner,,Motor Cab,\n"
ADD = "/admin/registry/vahanextract/add/"


def files(*texts):
    return [ContentFile(text.encode(), f"part{n}.csv") for n, text in enumerate(texts, 1)]


def load(*texts):
    extract = extracts.submit_extract(files(*texts), by=None)
    resume_extracts()
    extract.refresh_from_db()
    return extract


def test_a_state_without_the_api_finds_vehicles_in_its_extract():
    assert load(HEADER + BUS, HEADER + TAXI).vehicles == 2
    facts = look_up(number="ml-5 a 12")
    assert (facts.source, facts.owner_mobile, facts.category) == ("extract", "9000100012", "bus")
    assert (facts.permit_valid_until, facts.office_code) == (date(2031, 3, 2), "ML05")
    assert look_up(chassis="testchassis000013").number == "ML05A0013"
    with pytest.raises(NotFound):
        look_up(number="ML05A0014")


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (HEADER + TAXI.replace("TESTCHASSIS000013", "8.6E+14"), "Row 2: Chassis number"),
        (HEADER + BUS, "Row 2: ML05A0012 is also in row 2 of part1.csv"),
        (HEADER + "NEW,TESTCHASSIS0*****,,,,\n", "Row 2: It has neither"),
        ("Plate,Chassis No\nML05A0013,TESTCHASSIS000013\n", "The header lacks: Registration"),
        ("", "No header"),
    ],
)
def test_one_bad_row_in_any_file_loads_nothing(second, cause):
    extract = load(HEADER + BUS, second)
    assert extract.state == "refused"
    assert extract.problems.startswith(f"part2.csv: {cause}")
    assert not ExtractVehicle.objects.exists()
    assert waiting_for(cast.user(Role.ADMIN))[0].count == 1


def test_a_masked_value_never_replaces_a_full_one():
    load(HEADER + BUS)
    load(HEADER + "ML05A0012,TESTCHASSIS0XXXXX,T**t O***r,XXXXXX0012,Bus,02/03/2036\n")
    facts = look_up(chassis="TESTCHASSIS000012")
    assert (facts.owner_name, facts.owner_mobile, facts.masked) == ("Test Owner", "9000100012", {})
    assert facts.permit_valid_until == date(2036, 3, 2)


def test_a_new_owner_does_not_inherit_the_old_owners_mobile():
    load(HEADER + BUS)
    load("Regn No,Chassis No,Owner\nML05A0012,TESTCHASSIS000012,Next Owner\n")
    facts = look_up(number="ML05A0012")
    assert (facts.owner_name, facts.owner_mobile, facts.category) == ("Next Owner", "", "bus")


def test_a_vehicle_found_by_chassis_gains_its_number_from_a_later_extract():
    load(HEADER + BUS.replace("ML 5 A 12", "NEW"))
    assert look_up(chassis="TESTCHASSIS000012").number == ""
    load(HEADER + BUS)
    assert look_up(chassis="TESTCHASSIS000012").number == "ML05A0012"


def test_a_junk_mobile_is_left_out_with_a_note():
    extract = load(HEADER + BUS.replace("9000100012", "12345"))
    assert "left out: 1, the first in row 2" in extract.notes
    assert look_up(number="ML05A0012").owner_mobile == ""


def test_the_extract_stands_in_while_the_api_is_down(vahan):
    seed()
    seed()
    vahan.is_down = True
    assert look_up(number="ML05NW0102").source == "extract"
    assert VahanExtract.objects.count() == 1


@pytest.mark.parametrize(("name", "kept"), [("Demo Owner", "Demo Owner"), ("Sold Since", "")])
def test_the_extract_fills_in_only_what_fits_the_apis_masks(vahan, name, kept):
    load(f"Regn No,Chassis No,Owner\nML05NW0001,DEMOREG0500000001,{name}\n")
    facts = look_up(number="ML05NW0001")
    assert (facts.source, facts.chassis_number) == ("vahan", "DEMOREG0500000001")
    assert facts.owner_name == kept


@pytest.mark.parametrize(("attempts", "state"), [(1, "loaded"), (3, "refused")])
def test_an_import_whose_worker_died_is_taken_up_again_but_not_for_ever(attempts, state):
    extracts.submit_extract(files(HEADER + BUS), by=None)
    VahanExtract.objects.update(state="loading", attempts=attempts)
    resume_extracts()
    assert VahanExtract.objects.get().state == state


def test_an_admins_upload_is_audited_and_its_files_are_not_kept(
    client, settings, django_capture_on_commit_callbacks
):
    admin = cast.user(Role.ADMIN)
    client.force_login(admin)
    assert client.post(ADD, {"files": files(HEADER + BUS, HEADER + TAXI)}).status_code == 302
    with django_capture_on_commit_callbacks(execute=True):
        resume_extracts()
    assert LogEntry.objects.get_for_model(VahanExtract).earliest().actor == admin
    assert not list((settings.MEDIA_ROOT / "vahan").iterdir())
    found = client.get("/admin/registry/extractvehicle/", {"q": "ml-5 a 12"}).text
    assert "ML05A0012" in found
    assert "ML05A0013" not in found


def test_an_oversized_file_is_refused_by_name(client):
    client.force_login(cast.user(Role.ADMIN))
    page = client.post(ADD, {"files": files("x" * (extracts.LARGEST_FILE_BYTES + 1))})
    assert "part1.csv is larger than" in page.text
    assert not VahanExtract.objects.exists()


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN])
def test_only_an_admin_may_import(client, role):
    client.force_login(cast.user(role))
    client.post(ADD, {"files": files(HEADER + BUS)})
    assert not VahanExtract.objects.exists()


def test_the_command_checks_without_loading_and_then_loads(tmp_path):
    path, printed = tmp_path / "fleet.csv", io.StringIO()
    path.write_bytes(("Vehicles of ML05\n\n" + HEADER + BUS).replace(",", ";").encode("utf-16"))
    call_command("import_vahan_extract", "--check", path, stdout=printed)
    assert json.loads(printed.getvalue())["permit_valid_until"] == "2031-03-02"
    assert not ExtractVehicle.objects.exists()
    call_command("import_vahan_extract", path, stdout=printed)
    assert ExtractVehicle.objects.get().key == "ML05A0012"


def test_the_command_names_a_missing_file(tmp_path):
    with pytest.raises(CommandError, match=r"absent\.csv: No such file"):
        call_command("import_vahan_extract", tmp_path / "absent.csv")
