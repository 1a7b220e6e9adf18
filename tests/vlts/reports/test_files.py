import csv
import io
from datetime import date

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.support import cast
from tests.vlts.reports.helpers import alert, at, change

NAMES = {
    '=HYPERLINK("x")': '=HYPERLINK("x")',
    "\t+1+1": "+1+1",
    "@SUM(A1)": "@SUM(A1)",
    "#N/A": "#N/A",
    "bell\x07and\r\nbreak": "bell and  break",
    "ലക്ഷ്മി लक्ष्मी": "ലക്ഷ്മി लक्ष्मी",
}


def download(client, report, file_format, query=""):
    answer = client.post(f"/reports/{report}/?{query}", {"file_format": file_format})
    assert "attachment" in answer["Content-Disposition"]
    return answer.getvalue()


@pytest.fixture
def buses():
    buses = [cast.bus() for _ in NAMES]
    for bus, name in zip(buses, NAMES, strict=True):
        change(bus.vehicle.owner, name=name)
        change(bus.device.esim, valid_until=date(2026, 3, 18))
    return buses


def test_a_csv_holds_no_formula_and_no_bare_long_number(client, buses):
    content = download(client, "sim-expiry", "csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
    assert [row["Owner"] for row in rows] == [
        f"'{name}" if name[0] in "=+@" else name for name in NAMES.values()
    ]
    assert (rows[0]["IMEI"], rows[0]["ICCID"]) == (
        f"{buses[0].imei}\t",
        f"{buses[0].device.esim}\t",
    )
    assert (rows[0]["Valid until"], rows[0]["Days left"]) == ("2026-03-18", "-2")


def test_an_xlsx_keeps_text_as_text_and_figures_as_figures(client, buses):
    sheet = load_workbook(io.BytesIO(download(client, "sim-expiry", "xlsx"))).active
    columns = {column[0].value: column[1:] for column in sheet.columns}
    assert [cell.value for cell in columns["Owner"]] == list(NAMES.values())
    assert {cell.data_type for name in ("Owner", "IMEI", "ICCID") for cell in columns[name]} == {
        "s"
    }
    assert columns["ICCID"][0].value == buses[0].device.esim.iccid
    assert columns["Days left"][0].value == -2
    assert columns["Valid until"][0].value.date() == date(2026, 3, 18)


def test_files_give_times_in_ist(client, bus):
    alert(bus, "tilt", at(19, 0, 10))
    assert b'"2026-03-19 00:10:00"' in download(client, "alerts", "csv")
    sheet = load_workbook(io.BytesIO(download(client, "alerts", "xlsx"))).active
    assert (sheet["A1"].value, str(sheet["A2"].value)) == ("Began (IST)", "2026-03-19 00:10:00")


def test_a_pdf_has_its_chart_and_every_row_under_repeated_headings(client, bus):
    for minute in range(60):
        alert(bus, "tilt", at(19, 1, minute), name="long name " * 10)
    pages = [
        page.extract_text()
        for page in PdfReader(io.BytesIO(download(client, "alerts", "pdf"))).pages
    ]
    assert len(pages) > 1
    assert all("Began (IST)" in page for page in pages)
    assert "Alerts each day" in pages[0]
    assert "".join(pages).count(bus.vehicle.number) == 60


@pytest.mark.parametrize("file_format", ["xlsx", "pdf"])
def test_each_kind_of_report_makes_a_file(client, bus, file_format):
    # One of each kind: totals with a chart, a listing with a chart, and trips without one.
    for name in ("coverage", "fleet", "route"):
        content = download(client, name, file_format, f"vehicle={bus.vehicle}")
        assert content.startswith(b"PK" if file_format == "xlsx" else b"%PDF"), name
