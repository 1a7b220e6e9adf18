import io
import zipfile
from datetime import date, datetime

import pytest
from django.core.exceptions import ValidationError
from openpyxl import Workbook

from registry.identifiers import clean_iccid
from registry.sheets import (
    Column,
    clean_date,
    date_column,
    digits,
    limits,
    lost_tails,
    read_records,
    read_sheet,
    text,
    xlsx_files,
)

COLUMNS = [
    Column("iccid", "ICCID", (), digits(clean_iccid), True, True, lost_tails(15)),
    date_column("until", "Valid until", ("expiry",), required=True),
    Column("name", "Name", (), text(20)),
]
ICCID = "8991000012345678902"
CLEAN = f"iccid,until,name\n{ICCID},02/01/2028,Démo\n"
EXPECTED = [{"iccid": ICCID, "until": date(2028, 1, 2), "name": "Démo"}]


def values(content, columns=COLUMNS):
    sheet = read_sheet(content, columns)
    assert sheet.problems == []
    return [row.values for row in sheet.rows]


def problems(*lines):
    content = "\n".join(["iccid,until,name", *lines]).encode()
    return [str(problem) for problem in read_sheet(content, COLUMNS).problems]


def workbook(*sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding_reads_alike(encoding):
    assert values(CLEAN.encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        "sep=:\r\n" + CLEAN.replace(",", ":"),
        "Stock; December\n\n,,\n" + CLEAN + "\n,,\nTotal,1\n",
        f"S.No,NAME *,Expiry (DD/MM/YYYY),Icc-Id No.\n1,Démo,2-Jan-28,{ICCID}\n2,,,\n",
        f"iccid,until,name\n'{ICCID},\u00a02.1.2028 ,\u200bDémo\n",
        f'iccid,until,name\n="{ICCID}",2028-01-02 00:00:00, "Démo"\niccid,until,name\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved):
    assert values(saved.encode()) == EXPECTED


@pytest.mark.parametrize(
    "typed",
    [
        *("2/1/28", "02-01-2028", "2nd January, 2028", "Jan 2, 2028", "02JAN2028", "20280102"),
        *("2028/01/02", "Sun, 2 Jan 2028", "02/01/2028 11:30 PM", "2028-01-01T18:30:00Z"),
        "०२/०१/२०२८",
    ],
)
def test_dates_are_read_day_first(typed):
    assert clean_date(typed) == date(2028, 1, 2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("8.99E+18,2/1/28", "scientific notation"),
        ("8991000012345670000,2/1/28", "lost its last digits"),
        (f"{ICCID},12/31/2027", "month first"),
        (f"{ICCID},31/02/2027", "not a date"),
        (f"{ICCID},46461", "day count"),
        (f"{ICCID},N/A", "Valid until is missing"),
        (f"{ICCID},2/1/28,#REF!", "formula"),
        (f"{ICCID},2/1/28,A\0B", "cannot be read"),
        (f"{ICCID},2/1/28,Demo,Two", "more cells"),
        (f"{ICCID},2/1/28,{'x' * 21}", "longer than 20"),
    ],
)
def test_damage_is_refused_by_row_and_cause(line, cause):
    [problem] = problems("", line)
    assert problem.startswith("Row 3: ")
    assert cause in problem


@pytest.mark.parametrize("name", ["Пример".encode("cp1251"), "Démé".encode() + b"\xff"])
def test_text_in_an_unknown_encoding_is_refused_and_not_garbled(name):
    [problem] = read_sheet(f"iccid,until,name\n{ICCID},2/1/28,".encode() + name, COLUMNS).problems
    assert "cannot be read" in problem.cause


def test_a_duplicate_names_the_first_row():
    assert "duplicate of row 2" in problems(f"{ICCID},2/1/28", f"{ICCID}F,2/1/28")[0]


def test_one_month_first_date_puts_the_others_in_doubt():
    found = problems(f"{ICCID},01/02/2028", f"{ICCID}1,12/31/2028")
    assert "Row 3 has the month first" in found[0]


def test_a_number_that_really_ends_in_zeros_passes_in_a_run_or_with_a_hyphen():
    assert problems("8991000012345669999,2/1/28", "8991000012345670000,2/1/28") == []
    assert problems("899100001234567-0000,2/1/28") == []


def test_an_open_quotation_mark_cannot_swallow_rows():
    with pytest.raises(ValidationError, match="Row 2: a quotation mark"):
        problems(f'{ICCID},2/1/28,"Demo', f"{ICCID}1,2/1/28,Demo")


def test_a_workbook_is_read_from_the_sheet_that_has_the_header():
    day = datetime.fromisoformat("2028-01-02")
    table = [["Stock"], [], [None, "Name", "ICCID", "Expiry"], [None, "Démo", f'="{ICCID}"', day]]
    assert values(workbook([["Read me"]], table)) == EXPECTED


def test_a_number_cell_is_exact_up_to_fifteen_digits_and_refused_beyond():
    content = workbook([["n"], [991400001234561], [float(ICCID)]])
    sheet = read_sheet(content, [Column("n", "N", (), digits(str), required=True)])
    assert [row.values["n"] for row in sheet.rows] == ["991400001234561"]
    assert "digits are lost" in sheet.problems[0].cause


def test_a_formula_without_its_result_is_not_taken_for_a_blank():
    content = workbook([["iccid", "until", "name"], [ICCID, "2/1/28", "=A1"]])
    assert "formula" in read_sheet(content, COLUMNS).problems[0].cause


def zip_of_text():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("a.txt", "a")
    return saved.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "No header"),
        (b"iccid,until\n", "no rows"),
        (b"iccid,when\n1,2", "lacks: Valid until"),
        (b"iccid,until,expiry\n1,2,3", "both read as"),
        (b"iccid,until (MM/DD/YYYY)\n1,2", "month first"),
        (b"\xd0\xcf\x11\xe0", "old XLS"),
        (zip_of_text(), "not an XLSX"),
        (workbook([["iccid", "until"]], [["iccid", "until"]]), "both have the columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(content, cause):
    with pytest.raises(ValidationError, match=cause):
        read_sheet(content, COLUMNS)


def test_each_limit_is_named(monkeypatch):
    with pytest.raises(ValidationError, match="larger than 20 MB"):
        read_sheet(b" " * (limits.LARGEST_FILE_BYTES + 1), COLUMNS)
    with pytest.raises(ValidationError, match="more than 1 rows"):
        read_sheet(f"{CLEAN}1,2\n".encode(), COLUMNS, most_rows=1)
    monkeypatch.setattr(xlsx_files, "LARGEST_UNZIPPED_BYTES", 100)
    with pytest.raises(ValidationError, match="unzips to more than"):
        read_sheet(workbook([["iccid"]]), COLUMNS)


def test_json_rows_get_the_same_cleaning():
    records = [{"ICCID": int(ICCID), "expiry": "2/1/28", "name": " Démo"}, {"ICCID": [1]}]
    sheet = read_records(records, COLUMNS)
    assert [row.values for row in sheet.rows] == EXPECTED
    assert [problem.row for problem in sheet.problems] == [2]
