"""Drawing geofences with the mouse, in Chromium."""

from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.support import frames
from tests.support.waiting import eventually

# 60 km/h for 20 seconds.
STEP_DEGREES = 0.0033


class Editor:
    def __init__(self, page, name, vehicle):
        self.page = page
        page.goto(urljoin(page.url, "/geofences/"))
        page.get_by_role("link", name="Draw a geofence").click()
        page.get_by_label("Name", exact=True).fill(name)
        page.get_by_label("Registration numbers").fill(vehicle.lower())

    def spot(self, right, down):
        """Pixels from the middle of the map."""
        box = self.page.locator("#map[data-ready]").bounding_box()
        return box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down

    def click(self, *spots, button="left"):
        for spot in spots:
            self.page.mouse.click(*self.spot(*spot), button=button)

    def drag(self, start, end):
        self.page.mouse.move(*self.spot(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.spot(*end), steps=3)
        self.page.mouse.up()

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()

    @property
    def corners(self):
        lines = self.page.get_by_label("Coordinates").input_value().splitlines()
        return [tuple(map(float, line.split(","))) for line in lines]


def test_a_drawn_geofence_raises_its_alert_when_a_vehicle_drives_in(demo, sign_in):
    (imei, number), page = demo.spare(), sign_in("supervisor")
    editor = Editor(page, "Test Yard", number)
    editor.click((-60, -60), (60, -60), (120, 0))
    editor.press("Undo")
    editor.click((60, 60), (0, 120), (-100, 60))
    editor.click((0, 120), button="right")
    editor.drag((-100, 60), (-60, 60))
    (north, west), _, _, (south, dragged_to) = editor.corners
    assert abs(dragged_to - west) < STEP_DEGREES / 2
    editor.press("Save")
    expect(page.get_by_text("“Test Yard” is saved.")).to_be_visible()

    with demo.connect() as tracker:
        for step in range(-3, 5):
            at = ((north + south) / 2, west + step * STEP_DEGREES)
            time = frames.ago(seconds=20 * (4 - step))
            tracker.sendall(frames.report(imei, time=time, at=at, speed=60))
        eventually(lambda: demo.api("GET", f"alerts/?vehicle={number}").json()["results"])
    page.goto(f"{demo.facts['web']}/alerts/?vehicle={number}")
    expect(page.get_by_role("row").filter(has_text="Test Yard")).to_contain_text("Geofence entry")


def test_a_shape_that_crosses_itself_is_refused_and_can_be_mended(demo, sign_in):
    page = sign_in("admin")
    editor = Editor(page, "Test Bow", demo.spare()[1])
    editor.click((-60, -60), (60, 60), (60, -60), (-60, 60))
    drawn = editor.corners
    editor.press("Save")
    expect(page.get_by_role("alert").first).to_contain_text("The outline crosses itself at 25.")
    expect(page.get_by_text("The fault is here")).to_be_visible()
    assert editor.corners == drawn
    assert demo.api("GET", "geofences/?q=Test Bow").json()["results"] == []
    editor.press("Remove corner")
    editor.press("Save")
    expect(page.get_by_text("“Test Bow” is saved.")).to_be_visible()
