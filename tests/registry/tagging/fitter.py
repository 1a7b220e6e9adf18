"""Takes a tagging through its steps, for tests that start in the middle."""

import io
import re
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from PIL import Image

from ersslink.models import Message
from registry.models import Dealer, Role
from registry.models.tagging import Tagging
from registry.tagging import approval, identifying, installing, starting
from tests.support import cast, enlistment, frames
from tests.support.frames import ago
from tracking.activation import activate
from tracking.models import Transport

MOBILE = "9000155555"


def picture():
    content = io.BytesIO()
    Image.new("RGB", (64, 48), "grey").save(content, "JPEG")
    return content.getvalue()


def photos():
    return {
        name: SimpleUploadedFile("a.jpg", picture()) for name in ("vehicle", "device", "buttons")
    }


def last_text(purpose):
    return Message.objects.filter(purpose=f"sms.{purpose}").latest("pk")


def code_sent():
    return re.match(r"\d+", last_text("tagging_code").payload["text"])[0]


def permit(number="TEST/1"):
    today = timezone.localdate()
    return {
        "permit_number": number,
        "permit_valid_from": today,
        "permit_valid_until": today + timedelta(days=365),
    }


class Fitter:
    STEPS = ("start", "identify", "consent", "install", "activate", "press", "submit")

    def __init__(self, feed, number="ML05N0001", protocol="comma", standby=False):
        self.feed, self.number, self.standby = feed, number, standby
        self.dealer = Dealer.objects.create(name=f"Test Dealer {next(cast.serials)}")
        self.device = cast.device(dealer=self.dealer, protocol=protocol)
        self.user = cast.user(Role.DEALER, dealer=self.dealer)
        enlistment.enlist(self.device.model)
        enlistment.approve(self.dealer, "ML05", manufacturer=self.device.model.manufacturer)

    @property
    def tagging(self):
        return Tagging.objects.filter(device=self.device).latest("pk")

    def do(self, action, **answers):
        return action(self.tagging.pk, user=self.user, **answers)

    def through(self, last):
        for step in self.STEPS[: self.STEPS.index(last) + 1]:
            getattr(self, step)()
        return self

    def start(self):
        starting.start(user=self.user, imei=self.device.imei, standby=self.standby)

    def identify(self):
        chassis = f"TEST{self.number or 'UNPLATED'}"
        self.do(identifying.find_vehicle, number=self.number, chassis=chassis, by_hand=True)
        details = {"category": "bus", "office": cast.office(), "owner_name": "Test Owner परीक्षा"}
        self.do(identifying.confirm_details, **details)

    def consent(self, mobile=MOBILE):
        self.do(identifying.send_code, mobile=mobile)
        self.do(identifying.verify_owner, code=code_sent())

    def install(self):
        terms = permit(f"TEST/{self.number}") if self.number else {}
        self.do(installing.record_installation, buttons=6, **terms)
        self.do(installing.add_photos, **photos())

    def activate(self):
        self.do(activate)
        self.answer_activation()

    def answer_activation(self):
        self.device.refresh_from_db()
        code, imei = self.device.health_checks.latest("pk").code, self.device.imei
        if self.device.model.protocol == "comma":
            reply = f"ACTVR,{code},TEST,1.0,{imei},01,25.569,N,91.883,E,1,{ago():%d%m%Y %H%M%S}"
            reply += ",0.0,0.0,20,404,10,1A2B,1,1,4.1,000001,ID"
            self.feed(reply.encode(), transport=Transport.SMS, peer=self.device.esim.sim1)
        else:
            self.feed(f"LGN{imei}{code}025.569000N091.883000E{ago():%d%m%y%H%M%S}000.00".encode())
        self.feed(frames.report(imei))

    def press(self):
        self.do(installing.arm_test)
        self.feed(frames.panic(self.device.imei))
        self.feed(frames.off(self.device.imei))

    def submit(self):
        self.do(approval.submit)
