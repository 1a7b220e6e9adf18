"""The part of a dossier that a person reads."""

from collections import deque
from collections.abc import Iterable
from datetime import datetime
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from alerts.models import Step
from registry.days import IST
from registry.pdf import BLUE, GREY, LATIN, Document
from tracking.places.gazetteer import describe_place
from vlts.dossier.exchanges import Exchange, exchanges_of
from vlts.dossier.snapshot import Snapshot, streamed
from vlts.dossier.track_map import MapFrame
from vlts.dossier.trail import Spot, Trail, trail_of

# Of a longer list, so many are printed from each end.
STEPS_AT_EACH_END, EXCHANGES_AT_EACH_END = 200, 20
TIME_MM, SIZE = 40, 9
Line = tuple[datetime, str]


class Numbered(Document):
    def footer(self) -> None:
        words = _("%(title)s, page %(page)d") % {"title": self.title_text, "page": self.page}
        # A page may end in the middle of a paragraph, which must go on as it began.
        shaping = self.text_shaping
        self.set_font(LATIN)
        self.put(self.l_margin + 1, self.h - 14, words, 8, GREY)
        self.text_shaping = shaping


def summary_pdf(snapshot: Snapshot, facts: dict[str, Any]) -> bytes:
    case = snapshot.case
    names = {"case": case.pk, "vehicle": case.vehicle.number}
    pdf = Numbered(_("Panic case %(case)s, vehicle %(vehicle)s") % names)
    pdf.paragraph(pdf.title_text, 18, BLUE)
    origin = {"centre": facts["centre"], "time": _ist(snapshot.made_at), "name": snapshot.made_by}
    about = _(
        "Issued by %(centre)s on %(time)s, by %(name)s. All times are IST. This summary is one "
        "file of a dossier: README.txt says what the others are, and how to verify them."
    )
    pdf.paragraph(about % origin, SIZE, GREY)
    trail = trail_of(snapshot)
    _the_case(pdf, snapshot, trail)
    _the_vehicle(pdf, snapshot, facts)
    _the_track(pdf, trail)
    _list(pdf, _("Timeline"), _steps(snapshot.steps), STEPS_AT_EACH_END, "timeline.csv")
    _list(pdf, _("Calls"), _steps(snapshot.calls), STEPS_AT_EACH_END, "calls.csv")
    exchanges = map(_exchange, exchanges_of(snapshot))
    _list(pdf, _("Exchanges with ERSS"), exchanges, EXCHANGES_AT_EACH_END, "erss.csv")
    return bytes(pdf.output())


def _ist(moment: datetime | None) -> str:
    return f"{moment.astimezone(IST):%d %b %Y %H:%M:%S}" if moment else ""


def _joined(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part)


def _facts(pdf: Document, *facts: tuple[str, object]) -> None:
    for label, value in facts:
        if value:
            pdf.fact(label, value)


def _where(spot: Spot) -> str:
    coordinates = f"{spot.lat:.6f}, {spot.lon:.6f}"
    return f"{describe_place(spot.lat, spot.lon)} ({coordinates})"


def _the_case(pdf: Document, snapshot: Snapshot, trail: Trail) -> None:
    case = snapshot.case
    pdf.heading(_("The case"))
    _facts(
        pdf,
        (_("Issued for"), snapshot.purpose),
        (_("Reference"), case.reference),
        (_("Pressed, as reported"), _ist(case.first_signal_time) or _("Not known")),
        (_("Reached the centre"), _ist(case.opened_at)),
        (_("Delay"), case.delayed and _("The device stored the signal, and sent it later")),
        (_("Place"), f"{_where(trail.press)} {trail.press_note}" if trail.press else ""),
        (_("Critical alerts"), _joined(*case.critical_labels)),
        (_("Closed"), _ist(case.closed_at) or _("Still open: its record may grow")),
        (_("Reason for the stop"), case.get_stop_reason_display()),
        (_("Raw frames"), str(snapshot.raw_frames.count())),
    )


def _the_vehicle(pdf: Document, snapshot: Snapshot, facts: dict[str, Any]) -> None:
    vehicle, holder = snapshot.case.vehicle, facts["permit_holder"]
    pdf.heading(_("Vehicle, people and device"))
    caution = _("As registered today. The calls name whom the centre rang at the time.")
    pdf.paragraph(caution, SIZE, GREY)
    _facts(
        pdf,
        (_("Vehicle"), _joined(vehicle, vehicle.get_category_display(), vehicle.colour)),
        (_("Make and model"), vehicle.make),
        (_("Chassis number"), vehicle.chassis_number),
        (_("Engine number"), vehicle.engine_number),
        (_("Office"), vehicle.office),
        (_("Owner"), _joined(*facts["owner"].values())),
        (_("Permit holder"), holder != facts["owner"] and _joined(*holder.values())),
        *((one.get_duty_display(), _joined(one.name, one.mobile)) for one in vehicle.crew.all()),
        (_("Crew"), not facts["crew"] and _("None on record")),
    )
    for device in facts["devices"]:
        _facts(
            pdf,
            (_("Device IMEI"), device["imei"]),
            (
                _("Maker, model, serial"),
                _joined(*map(device.get, ("manufacturer", "model", "serial"))),
            ),
            (_("ICCID"), device["iccid"]),
            (_("SIM numbers"), _joined(*device["sim_numbers"])),
        )
    for referral in snapshot.case.referrals.all():
        pdf.fact(_("Handed over by"), referral)
        _facts(pdf, *((role, _joined(name, phone)) for role, name, phone in referral.contacts))
    for change in facts["changes_since"]:
        when = _ist(datetime.fromisoformat(change["at"]))
        pdf.fact(_("Changed since the case"), f"{when}, {change['what']}: {change['detail']}")


def _the_track(pdf: Document, trail: Trail) -> None:
    if not trail.press:
        pdf.heading(_("Track"))
        pdf.paragraph(_("No position is known for this case."))
        return
    pdf.add_page()
    pdf.heading(_("Track"))
    credits: set[str] = set()
    for height, least_m, is_close in ((105, 1500, True), (70, 70_000, False)):
        frame = MapFrame(pdf, height, [*trail.spots, trail.press], least_m)
        frame.draw(trail, is_close=is_close)
        credits |= frame.credits
    marked = [(_("Press (triangle)"), trail.press, trail.press_note)]
    if trail.spots:
        start, end = trail.spots[0], trail.spots[-1]
        marked = [(_("Start (circle)"), start, ""), *marked, (_("End (square)"), end, "")]
    for name, spot, note in marked:
        _row(pdf, name, f"{_joined(_ist(spot.time), _where(spot))} {note}")
    method = _(
        "Positions drawn: %(drawn)d of %(all)d. They are as the device gave them, and the straight "
        "lines between them are not roads. The lower map shows the surroundings."
    )
    pdf.paragraph(method % {"drawn": len(trail.spots), "all": trail.count}, 8, GREY)
    pdf.paragraph("; ".join(sorted(filter(None, credits))), 8, GREY)
    pdf.add_page()


def _steps(steps: QuerySet[Step]) -> Iterable[Line]:
    for at, text, actor in streamed(steps, "at", "text", "actor_name"):
        yield at, f"{text} [{actor}]" if actor else text


def _exchange(exchange: Exchange) -> Line:
    said = exchange.body[:300].decode(errors="replace") + ("…" if exchange.body[300:] else "")
    if exchange.direction == "to_erss":
        words = _("To ERSS: %(kind)s (%(outcome)s). Tries: %(tries)d")
    elif exchange.http_status:
        words = _("ERSS answered with HTTP %(http_status)d: %(said)s")
    else:
        words = _("From ERSS: %(kind)s: %(said)s")
    return exchange.at, words % {**exchange._asdict(), "said": said}


def _list(pdf: Document, title: str, lines: Iterable[Line], each_end: int, file: str) -> None:
    if pdf.will_page_break(30):
        pdf.add_page()
    pdf.heading(title)
    rest = iter(lines)
    first, last = list(islice(rest, each_end)), deque(enumerate(rest), each_end)
    for at, text in first:
        _row(pdf, _ist(at), text)
    if last and (left_out := last[0][0]):
        gap = _("Lines left out here: %(count)d. All are in %(file)s.")
        _row(pdf, "…", gap % {"count": left_out, "file": file})
    for _number, (at, text) in last:
        _row(pdf, _ist(at), text)
    if not first:
        pdf.paragraph(_("None."), SIZE)


def _row(pdf: Document, label: str, text: str) -> None:
    if pdf.will_page_break(6):
        pdf.add_page()
    top = pdf.y
    pdf.paragraph(label, SIZE, GREY, TIME_MM)
    pdf.set_xy(pdf.l_margin + TIME_MM, top)
    pdf.paragraph(text, SIZE)
