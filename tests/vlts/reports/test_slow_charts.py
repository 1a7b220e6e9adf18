from datetime import timedelta

import pytest
from django.db import connection

from tests.vlts.reports.helpers import summary
from vlts.reports import reading
from vlts.reports.charts import Chart


@pytest.fixture
def slow_beyond(monkeypatch, bus):
    """Makes the database pass the limit for any chart of more days than given."""
    summary(bus, 1, distance_m=7_000)
    summary(bus, 19, distance_m=12_000)
    daily = Chart.daily

    def slow_beyond(most_days):
        def slowly(title, days, series):
            if days[-1] - days[0] >= timedelta(days=most_days):
                connection.cursor().execute("SET LOCAL statement_timeout = 1; SELECT pg_sleep(9)")
            return daily(title, days, series)

        monkeypatch.setattr(Chart, "daily", slowly)

    return slow_beyond


def test_a_chart_of_too_many_days_is_drawn_for_the_last_few(client, slow_beyond):
    slow_beyond(reading.SHORT_CHART_DAYS)
    answer = client.get("/reports/distance/chart/", {"from": "2026-03-01", "to": "2026-03-31"})
    assert "only the last 5 days" in answer.text
    assert answer.context["chart"].points == [
        (f"{day} Mar", [12 if day == 19 else 0]) for day in range(16, 21)
    ]


@pytest.mark.parametrize(("report", "rows"), [("distance", 2), ("fleet", 1), ("uptime", 1)])
def test_a_page_keeps_its_rows_and_says_why_it_has_no_chart(client, slow_beyond, report, rows):
    slow_beyond(0)
    assert len(client.get(f"/reports/{report}/").context["rows"]) == rows
    assert "no chart, because adding up" in client.get(f"/reports/{report}/chart/").text
