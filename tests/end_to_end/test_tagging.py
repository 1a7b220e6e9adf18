"""A new device, from its maker's upload to a certificate and a panic, at a phone's width."""

import re

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.registry.tagging.fitter import picture
from tests.support.frames import ago

PHONE = 390
OWNER = "Demo Owner"
IMEI, NUMBER, MOBILE = "991400007700019", "ML05NW0001", "9000177001"
SHEET = (
    "Dispatch note\r\n\r\nIMEI No;Serial No;ICCID;SIM 1;SIM valid until\r\n"
    f"{IMEI};T-77;8991000000000770001;5750000770001;31/12/{ago().year + 1}\r\n"
)


def press(page, name, role="button"):
    """Also checks that the page it is on fits the phone."""
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE, page.url
    page.get_by_role(role, name=name).first.click()


def file(name, kind, content):
    return {"name": name, "mimeType": kind, "buffer": content}


def upload_and_allot(maker):
    maker.get_by_text("Menu").click()
    press(maker, "Stock", "link")
    press(maker, "Upload devices", "link")
    maker.get_by_label("Model").select_option(label="Demo T100")
    maker.locator("[type=file]").set_input_files(
        file("new.csv", "text/csv", SHEET.encode("utf-16"))
    )
    press(maker, "Check the sheet")
    expect(maker.locator("main")).to_contain_text(IMEI)
    press(maker, "Confirm and load")
    maker.get_by_label("Dealer").select_option(label="Demo Dealer 1")
    press(maker, "Allot 1 device")


def identify(dealer, sandbox):
    press(dealer, "Tag a device", "link")
    dealer.get_by_label("IMEI").fill(IMEI)
    press(dealer, "Start")
    dealer.get_by_label("Registration number").fill("ml 05 nw 1")
    press(dealer, "Find the vehicle")
    dealer.get_by_label("Chassis number").fill("DEMOREG0500000001")
    dealer.get_by_label("Owner's name").fill("Somebody Else")
    press(dealer, "Continue")
    expect(dealer.get_by_role("alert")).to_contain_text("does not fit")
    dealer.get_by_label("Owner's name").fill(OWNER)
    press(dealer, "Continue")
    dealer.get_by_label("Owner's mobile").fill(MOBILE)
    press(dealer, "Send a code")
    dealer.get_by_label("Code that the owner received").fill(code(sandbox, "fit a tracker"))
    press(dealer, "Verify")


def code(sandbox, purpose):
    text = sandbox.locator("#inboxes p", has_text=f"your code to {purpose}").first.inner_text()
    return re.search(r"(\d{6}) is your code", text)[1]


def press_panic(sandbox):
    sandbox.get_by_label("Vehicle", exact=True).fill(NUMBER)
    sandbox.get_by_role("button", name="Press the panic button").click()


def install_and_try(dealer, sandbox):
    dealer.get_by_label("Panic buttons fitted").fill("6")
    press(dealer, "Continue")
    for subject in ("vehicle", "device", "buttons"):
        dealer.locator(f"[name={subject}]").set_input_files(file("a.jpg", "image/jpeg", picture()))
    press(dealer, "Continue")
    expect(dealer.locator("#first-fix")).to_contain_text("✓")
    press(dealer, "Send the activation SMS")
    expect(dealer.locator("#activation")).to_contain_text("✓ Activated")
    press(dealer, "Arm the test")
    expect(dealer.locator("#test-press")).to_contain_text("Press a button now")
    press_panic(sandbox)
    press(dealer, "Review and send", "link")
    press(dealer, "Send to the RTO")


def test_a_new_device_goes_from_upload_to_certificate_and_then_to_a_panic(demo, sign_in, sandbox):
    upload_and_allot(sign_in("manufacturer", width=PHONE))
    dealer = sign_in("dealer", width=PHONE)
    identify(dealer, sandbox)
    install_and_try(dealer, sandbox)
    assert demo.cases(NUMBER) == []

    rto = sign_in("rto", width=PHONE)
    press(rto, "Taggings to approve", "link")
    press(rto, NUMBER, "link")
    press(rto, "Approve")
    expect(sandbox.locator("#inboxes")).to_contain_text(f"The tracker of {NUMBER} is approved")

    dealer.reload()
    with dealer.expect_download() as download:
        press(dealer, "Download the certificate", "link")
    [certificate] = PdfReader(download.value.path()).pages
    assert IMEI in certificate.extract_text()
    dealer.context.clear_cookies(name="sessionid")
    dealer.goto(certificate["/Annots"][0].get_object()["/A"]["/URI"])
    expect(dealer.locator("main")).to_contain_text("✓ Valid")

    operator = sign_in("operator")
    press_panic(sandbox)
    operator.locator(".queue .entry", has_text=NUMBER).click()
    expect(operator.locator("#next-step")).to_contain_text(f"Call the owner, {OWNER}")
    operator.locator("#false-alarm").click()
    operator.get_by_role("button", name="Test").click()
    expect(operator.locator("#case-status")).to_have_text("EMERGENCY OFF")
