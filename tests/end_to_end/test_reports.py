import csv

from playwright.sync_api import expect

# In an office of their own and long ago, so that no other test meets them.
FLEET = """
from datetime import date, timedelta
from registry.days import start_of
from registry.models import Office, Owner, Vehicle
from tracking.models.summaries import DaySummary
place = {"office": Office.objects.get(code="ML14"), "owner": Owner.objects.first()}
days = [date(2026, 1, 1) + timedelta(days=n) for n in range(150)]
for number, category in (("ML14RP0001", "goods"), ("ML14RP0002", "other")):
    vehicle = Vehicle.objects.create(number=number, category=category, **place)
    DaySummary.objects.bulk_create(
        DaySummary(
            vehicle=vehicle, day=day, first_at=start_of(day), last_at=start_of(day),
            distance_m=1000 * day.day,
        )
        for day in days
    )
"""


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_an_official_filters_a_report_and_takes_it_away_short_or_long(demo, sign_in):
    demo.shell(FLEET)
    page = sign_in("admin")
    page.get_by_role("link", name="Reports", exact=True).click()
    page.locator("a[href='distance/']").click()
    page.get_by_label("From", exact=True).fill("2026-01-02")
    page.get_by_label("To", exact=True).fill("2026-01-04")
    page.get_by_label("Category").select_option("goods")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".rows tbody tr")).to_have_count(3)
    expect(page.get_by_role("img", name="Kilometres each day").locator("rect")).to_have_count(3)
    page.get_by_text("Its figures").click()
    expect(page.locator(".chart td.figure")).to_have_text(["2", "3", "4"])
    rows = downloaded(page, page.get_by_role("button", name="CSV"))
    assert [row["Distance (km)"] for row in rows] == ["2.00", "3.00", "4.00"]

    page.get_by_label("To", exact=True).fill("2026-05-30")
    page.get_by_label("Category").select_option("")
    page.get_by_label("Office").select_option("ML14")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("link", name="Next")).to_be_visible()
    page.get_by_role("button", name="CSV").click()
    expect(page.get_by_text("Ready, with 298 rows")).to_be_visible(timeout=90_000)
    assert len(downloaded(page, page.get_by_role("link", name="Download"))) == 298
