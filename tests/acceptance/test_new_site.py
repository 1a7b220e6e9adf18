"""An empty site for another state, behind the shipped nginx and Kannel, set up by its manual."""

import re
import socket
import ssl
import subprocess
from base64 import b32decode
from datetime import timedelta
from urllib.parse import unquote_plus

import pytest
from django.utils import timezone
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.end_to_end.test_tagging import file
from tests.registry.tagging.fitter import picture
from tests.support import frames
from tests.support.certificates import make_certificate
from tests.support.ingest import read_until
from tests.support.inspection import flaws_of, keep_picture
from tests.support.kannel import PASSWORD as KANNEL_PASSWORD
from tests.support.kannel import Kannel, free_ports
from tests.support.nginx import nginx
from tests.support.site import VLTS, RunningSite
from tests.support.waiting import eventually

PASSWORD, HOOK_KEY = "a made-up password", "madeupkey0123456789"
IMEI, SIM, NUMBER, KOCHI = "991400007700019", "5750000770001", "KL07ZZ0001", (9.97, 76.28)
TODAY = timezone.localdate()
NEXT_YEAR = TODAY + timedelta(days=300)
SCAN = file("scan.jpg", "image/jpeg", picture())
SHEET = f"IMEI,Serial,ICCID,SIM 1,SIM valid until\n{IMEI},T-1,8991000000000770001,{SIM},{NEXT_YEAR}"


class Person:
    """Signs in for the first time, and inspects each page before leaving it."""

    def __init__(self, new_page, url, username, width=1500):
        self.page, self.url, self.username = (
            new_page(width=width, ignore_https_errors=True),
            url,
            username,
        )
        self.steps, self.flaws = 0, []
        self.page.goto(url)
        self.fill({"Username": username, "Password": PASSWORD}).press("Sign in")
        key = b32decode(self.page.locator("#secret").inner_text().replace(" ", ""))
        self.fill({"Code": f"{totp(key):06}"}).press("Confirm").follow("I have kept them")

    def fill(self, answers):
        for label, answer in answers.items():
            field = self.page.get_by_label(re.compile(f"^\\s*{re.escape(label)}")).first
            if answer is True:
                field.check()
            elif isinstance(answer, dict):
                field.set_input_files(answer)
            elif isinstance(answer, list):
                field.select_option(label=answer)
            else:
                field.fill(str(answer))
        return self

    def press(self, name, role="button"):
        self.page.wait_for_load_state()
        self.steps += 1
        keep_picture(self.page, f"new {self.username} {self.steps:02} {name}")
        self.flaws += [f"{self.page.url} {flaw}" for flaw in flaws_of(self.page)]
        self.page.get_by_role(role, name=name).first.click()
        return self

    def follow(self, name):
        return self.press(name, "link")

    def open(self, path):
        self.page.goto(self.url + path)
        return self

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)
        return self


def add_user(admin, role, acts_for="", **answers):
    admin.fill({"Username": role, "Password:": PASSWORD, "Password confirmation": PASSWORD})
    if acts_for:
        admin.page.get_by_label("Role:").select_option(role)
        admin.page.locator(f".field-{role} .select2").click()
        admin.page.get_by_role("option", name=acts_for).click()
    admin.fill(answers).press("Save").sees("added successfully")


def add_offices_and_people(admin):
    admin.follow("Add the transport offices").fill({"Code": "KL07", "Name": "Ernakulam"})
    admin.press("Save").open("/").follow("Add an operator")
    add_user(admin, "operator")
    add_user(admin.open("/").follow("Add a supervisor"), "supervisor", Mobile="9000900001")
    add_user(admin.open("/").follow("Add an RTO"), "rto", Statewide=True)
    admin.open("/").follow("Add a manufacturer").fill({"Name": "Test Maker", "Code": "TEST"})
    add_user(admin.press("Save").open("/admin/registry/user/add/"), "manufacturer", "Test Maker")


def apply_for_a_model(maker):
    maker.follow("Enlistment").follow("Apply for a model")
    maker.fill({"Model name": "T1", "Model or part number": "T-1"})
    maker.fill({"Manufactured at": "A made-up factory", "Contact person": "Test Contact"})
    maker.press("Continue")
    for kind in ("Type approval", "Conformity of production"):
        maker.follow("Upload a certificate").fill({"Kind": [kind], "Certificate number": kind[:4]})
        maker.fill({"Issued by": "Test Agency", "Issued on": TODAY, "Valid until": NEXT_YEAR})
        maker.fill({"File": SCAN}).press("Upload")
    for paper in maker.page.locator(".notice li").all_inner_texts():
        maker.fill({"Document": [paper], "File": SCAN}).press("Add the document")
    maker.follow("Submit the application").fill({"All of this is true": True})
    maker.page.get_by_label("Registration fee").select_option(index=1)
    maker.press("Submit")


def enlist(admin):
    admin.open("/").follow("Enlist a device model").follow("T1")
    for kind in ("Type approval", "Conformity of production"):
        admin.page.locator(".field-certified a", has_text=kind).click()
        admin.press("Verify").press("Verify")
    admin.page.locator(".field-charged a").click()
    admin.press("Record payment").fill({"Reference": "DD 1"}).press("Record payment")
    admin.press("Pre-qualify").press("Pre-qualify").press("Pass technical evaluation")
    admin.fill({"Or upload a report": SCAN}).press("Pass technical evaluation")
    admin.press("Enlist").press("Enlist")


def approve_a_dealer(admin):
    admin.open("/").follow("Approve a dealer").follow("Add dealer").fill({"Name": "Test Dealer"})
    admin.press("Save and continue editing").press("Record site inspection")
    admin.fill({"Findings": "In order", "Satisfactory": True}).press("Record site inspection")
    admin.press("Approve by zone").fill({"KL07": True, "Test Maker": True}).press("Approve by zone")
    add_user(admin.open("/admin/registry/user/add/"), "dealer", "Test Dealer")


def upload_stock(maker):
    maker.follow("Stock").follow("Upload devices").fill({"Model": ["T1"]})
    maker.page.locator("[type=file]").set_input_files(file("new.csv", "text/csv", SHEET.encode()))
    maker.press("Check the sheet").press("Confirm and load")
    maker.fill({"Dealer": ["Test Dealer"]}).press("Allot 1 device")


def identify_the_vehicle(dealer):
    dealer.follow("Tag a device").fill({"IMEI": IMEI}).press("Start")
    dealer.fill({"Registration number": NUMBER}).press("Find the vehicle")
    dealer.fill({"VAHAN cannot find it": True}).press("Find the vehicle")
    dealer.fill({"Chassis number": "TESTCHASSIS000001", "Category": ["Taxi"]})
    dealer.fill({"Transport office": ["KL07 Ernakulam"], "Owner's name": "Test Owner"})
    dealer.press("Continue")
    dealer.fill({"Owner's mobile": "9000177001"}).press("Send a code")


def texted(kannel, route, pattern):
    return eventually(lambda: re.search(pattern, unquote_plus(" ".join(kannel.sent_by(route)))))[1]


def finish_the_tagging(dealer, kannel, tracker):
    dealer.fill({"Code that the owner": texted(kannel, "people", r"(\d{6}) is your code")})
    dealer.press("Verify").fill({"Panic buttons fitted": 2, "Permit number": "TEST/1"})
    dealer.fill({"Permit valid from": TODAY, "Permit valid until": NEXT_YEAR}).press("Continue")
    for subject in ("vehicle", "device", "buttons"):
        dealer.page.locator(f"[name={subject}]").set_input_files(SCAN)
    dealer.press("Continue").press("Send the activation SMS")
    code, stamp = texted(kannel, "devices", r"ACTV,(\w+)"), f"{frames.ago():%d%m%Y %H%M%S}"
    kannel.receive(SIM, f"ACTVR,{code},TEST,1.0,{IMEI},01,9.97,N,76.28,E,1,{stamp}")
    tracker.sendall(frames.report(IMEI, at=KOCHI))
    dealer.sees("✓ Activated").sees("✓ First fix").press("Arm the test").sees("Press a button now")
    press_until_stopped(tracker)
    dealer.follow("Review and send").press("Send to the RTO")


def press_until_stopped(tracker, meanwhile=lambda: None):
    tracker.sendall(frames.panic(IMEI, at=KOCHI))
    meanwhile()
    read_until(tracker, b"EO")
    tracker.sendall(frames.off(IMEI, at=KOCHI))


def handle_without_erss(operator):
    operator.page.locator(".queue .entry", has_text=NUMBER).click()
    operator.sees("Ernakulam").sees("ERSS is not linked").press("Forward to ERSS")
    operator.sees("ERSS has not accepted the case. No ERSS link is configured")
    expect(operator.page.locator("#case-status")).not_to_contain_text("FORWARDED")
    operator.press("Stop Emergency").press("Test")


@pytest.mark.timeout(1200)
def test_an_empty_site_reaches_a_tagged_vehicle_and_a_handled_panic(tmp_path, new_page):
    ports = free_ports("http", "https", "upstream", "tcp", "tls")
    url = f"https://127.0.0.1:{ports['https']}"
    make_certificate(tmp_path)
    options = [f"--port={ports['upstream']}", f"--tcp-port={ports['tcp']}"]
    options += [f"--tls-port={ports.pop('tls')}"]
    settings = {
        "VLTS_STATE_NAME": "Kerala",
        "VLTS_STATE_CODE": "KL",
        "VLTS_PUBLIC_URL": url,
        "VLTS_DEVICE_TLS_CERTIFICATE": str(tmp_path / "certificate.pem"),
        "VLTS_DEVICE_TLS_KEY": str(tmp_path / "key.pem"),
    }
    kannel = Kannel(tmp_path / "kannel", ("127.0.0.1", ports.pop("tcp")), HOOK_KEY)
    with nginx(tmp_path, **ports):
        with RunningSite(tmp_path, "up", *options, **settings) as site:
            first = {"VLTS_DATA": str(tmp_path / "data"), "DJANGO_SUPERUSER_PASSWORD": PASSWORD}
            command = [*VLTS, "createsuperuser", "--no-input", "--username=admin", "--email="]
            subprocess.run(command, env=site.environment | first, check=True)
            admin = Person(new_page, url, "admin")
            add_offices_and_people(admin)
            maker = Person(new_page, url, "manufacturer")
            apply_for_a_model(maker)
            enlist(admin)
            approve_a_dealer(admin)
            upload_stock(maker)
            dealer = Person(new_page, url, "dealer", width=390)
            identify_the_vehicle(dealer)
            dealer.sees("The SMS has not gone: No SMS gateway is configured")

        settings |= {
            "VLTS_SMS_URL": kannel.url,
            "VLTS_SMS_USERNAME": "vlts",
            "VLTS_SMS_PASSWORD": KANNEL_PASSWORD,
            "VLTS_SMS_HOOK_KEY": HOOK_KEY,
            "VLTS_SMS_DEVICE_NUMBER": "9000000000",
            "VLTS_SMS_PEOPLE_ROUTE": "people",
            "VLTS_SMS_DEVICE_ROUTE": "devices",
        }
        with kannel, RunningSite(tmp_path, "up", *options, **settings) as site:
            # Another number, since one mobile gets a code only every half minute.
            dealer.fill({"Owner's mobile": "9000177002"}).press("Send a code")
            with connect_over_tls(site, tmp_path) as tracker:
                finish_the_tagging(dealer, kannel, tracker)
                rto = Person(new_page, url, "rto").follow("Taggings to approve").follow(NUMBER)
                rto.page.locator("[name=verified]").check()
                rto.press("Approve")
                operator = Person(new_page, url, "operator")
                expect(operator.page.locator("#link-state")).to_contain_text("Live")
                press_until_stopped(tracker, lambda: handle_without_erss(operator))
            expect(operator.page.locator("#case-status")).to_have_text("EMERGENCY OFF")
            left = admin.open("/").page.locator("#setting-up b").all_inner_texts()
            assert left == ["Link ERSS (112)", "Link a mail server"]
    flaws = [flaw for person in (admin, maker, dealer, rto, operator) for flaw in person.flaws]
    assert not flaws, "\n".join(flaws)


def connect_over_tls(site, folder):
    port = int(re.search(r"over TLS at \S+:(\d+)", site.output)[1])
    context = ssl.create_default_context(cafile=folder / "certificate.pem")
    link = socket.create_connection(("127.0.0.1", port), 30)
    return context.wrap_socket(link, server_hostname="127.0.0.1")
