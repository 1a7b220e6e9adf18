import json
import subprocess
import sys

from vlts.import_devices import main

HEADER = "Sl No;IMEI No.;Device Serial No;ICCID;Primary MSISDN;Secondary Mobile No;SIM Validity\n"
ROW = "1;991400001234561;007;8991000012345678902F;+91 5751234567891;;02/01/2028\n"


def test_a_sheet_is_printed_as_understood_with_no_server(tmp_path):
    (sheet := tmp_path / "devices.csv").write_text(HEADER + ROW, "utf-16")
    command = [sys.executable, "-m", "vlts", "import_devices", "--check", sheet]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(printed) == {
        "imei": "991400001234561",
        "serial": "007",
        "iccid": "8991000012345678902",
        "sim1": "5751234567891",
        "sim2": None,
        "sim_valid_until": "2028-01-02",
    }


def test_unusable_rows_are_named_with_their_causes(tmp_path, capsys):
    damaged = "2;8.6E+14;8;8991000012345678910;5751234567892;;02/01/2028\n"
    shared = "3;991400001234579;9;8991000012345678928;5751234567893;5751234567891;02/01/2028\n"
    (sheet := tmp_path / "devices.csv").write_text(HEADER + ROW + damaged + shared)
    assert main(["--check", str(sheet)]) == 1
    out, err = capsys.readouterr()
    assert len(out.splitlines()) == 1
    assert "Row 3: IMEI “8.6E+14”: A spreadsheet turned it into scientific notation" in err
    assert "Row 4: SIM 2 “5751234567891”: It is a duplicate of row 2." in err


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["--check", str(tmp_path / "none.csv")]) == 1
    assert "none.csv: No such file" in capsys.readouterr().err
