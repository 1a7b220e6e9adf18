import io
from email.message import EmailMessage

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from hypothesis import given
from hypothesis import strategies as st

from ersslink.models import Message
from registry.helpdesk import actions
from registry.helpdesk.mail import receive
from registry.helpdesk.mail_reading import read_mail
from registry.models import Role
from registry.models.helpdesk import Complaint

SENDER = "someone@example.org"


def mail(text="It is loose.", subject="Button", sender=SENDER, **headers):
    lines = [f"From: {sender}", f"Subject: {subject}"]
    lines += [f"{name.replace('_', '-')}: {value}" for name, value in headers.items()]
    body = text if isinstance(text, bytes) else text.encode()
    return "\r\n".join([*lines, "", ""]).encode() + body


def post(*args, **kwargs):
    return receive(read_mail(mail(*args, **kwargs)))


def sent_to(address):
    return Message.objects.filter(recipient=address).latest("pk")


@pytest.fixture
def pipe(db, monkeypatch):
    def run(raw):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(raw)))
        call_command("receive_mail")

    return run


@pytest.mark.parametrize(
    ("body", "headers", "text"),
    [
        ("बटन ढीला", {}, "बटन ढीला"),
        (b"caf\xe9 \x80", {"Content_Type": "text/plain; charset=iso-8859-1"}, "café €"),
        (b"caf\xc3\xa9\0", {"Content_Type": "text/plain; charset=made-up"}, "café"),
        ("caf=C3=A9 o=\r\nne", {"Content_Transfer_Encoding": "quoted-printable"}, "café one"),
        ("TG9vc2U=", {"Content_Transfer_Encoding": "base64"}, "Loose"),
        ("Loose", {"Content_Type": "multipart/mixed; boundary=lost"}, "Loose"),
        (
            "<style>p{}</style><p>One &amp; <!-- x --><b>two</b><br>three<script>x</script></p>",
            {"Content_Type": "text/html"},
            "One & two\nthree",
        ),
    ],
)
def test_a_body_is_read_however_it_is_encoded(body, headers, text):
    assert read_mail(mail(body, **headers)).text == text


@pytest.mark.parametrize("subject", ["=?utf-8?B?4KSs4KSf4KSo?= loose", "बटन\r\n loose"])
def test_a_subject_is_read_however_it_is_encoded(subject):
    assert read_mail(mail(subject=subject)).subject == "बटन loose"


@given(st.text(), st.binary(), st.sampled_from(["plain", "html"]))
def test_any_header_and_body_give_text_that_can_be_stored(header, body, kind):
    read = read_mail(mail(body, header, header, Content_Type=f"text/{kind}; charset={header}"))
    assert b"\0" not in f"{read.name}{read.address}{read.subject}{read.text}".encode()


def test_a_piped_mail_is_routed_by_its_plate_and_filed_once(pipe, bus):
    for _ in range(2):
        pipe(mail(f"My bus ml-5 t {bus.vehicle.number[5:]} has a loose button."))
    assert Complaint.objects.get().dealer == bus.fitment.dealer
    assert bus.vehicle.number not in str(sent_to(SENDER).payload)


def test_what_is_not_mail_is_bounced(pipe):
    with pytest.raises(CommandError, match="no headers") as refusal:
        pipe(b"")
    assert refusal.value.returncode == 65


def test_the_mail_server_keeps_a_mail_that_cannot_be_stored(pipe):
    connection.cursor().execute("SET LOCAL transaction_read_only = on")
    with pytest.raises(CommandError) as refusal:
        pipe(mail())
    assert refusal.value.returncode == 75


@pytest.mark.parametrize(
    "headers",
    [{"Auto_Submitted": "auto-replied"}, {"Precedence": "bulk"}, {"Return_Path": "<>"}],
)
def test_automatic_mail_is_ignored(db, headers):
    assert post(**headers) is None
    assert not Message.objects.exists()


def test_documents_are_kept_and_other_files_named(db):
    message = EmailMessage()
    message["From"] = SENDER
    message.set_content("Plain")
    message.add_alternative("<p>Rich</p>", "html")
    message.add_attachment(b"%PDF-1.4", "application", "pdf", filename="बिल.pdf")
    message.add_attachment(b"MZ", "image", "png", filename="run.png")
    entry = receive(read_mail(bytes(message))).entries.get()
    assert entry.attachments.get().name == "बिल.pdf"
    assert entry.text.startswith("Plain\n(run.png was not kept.")


def test_the_owners_address_proves_nothing(bus, users, complaint):
    bus.vehicle.owner.email = SENDER
    bus.vehicle.owner.save()
    mailed = post(bus.vehicle.number, f"Re: [VLTS-{complaint.pk}-{'0' * 16}]")
    assert mailed != complaint
    assert (mailed.owner, mailed.raised_by) == (None, None)


@pytest.mark.parametrize("by", ["subject", "our id", "own id"])
def test_a_reply_joins_its_complaint_without_the_quote(bus, by):
    complaint = post(Message_ID="<first@example.org>")
    ours = sent_to(SENDER)
    clue = {
        "subject": {"subject": f"RE: {ours.payload['title']}"},
        "our id": {"In_Reply_To": f"<{ours.key}@localhost>"},
        "own id": {"References": "<first@example.org>"},
    }[by]
    joined = post(f"{bus.vehicle.number}\n\nOn Monday, Helpdesk wrote:\n> Your mail", **clue)
    assert (joined, joined.vehicle) == (complaint, bus.vehicle)
    assert joined.entries.last().text == bus.vehicle.number


def test_a_dealers_mailed_reply_is_internal(complaint):
    post("He never pays", sent_to("dealer@example.org").payload["title"], "dealer@example.org")
    entry = complaint.entries.last()
    assert (entry.text, entry.audience, entry.author) == ("He never pays", "internal", None)


def test_the_sender_is_mailed_answers_but_not_notes_and_can_reopen(bus, users):
    complaint, dealer = post(bus.vehicle.number), users[Role.DEALER]
    actions.resolve(complaint.pk, user=dealer, text="Tightened")
    actions.reply(complaint.pk, user=dealer, text="Unpaid", audience="internal")
    assert sent_to(SENDER).payload["body"].startswith("Tightened")
    assert post("Still loose", sent_to(SENDER).payload["title"]).is_open


def test_the_desk_routes_a_mail_that_names_no_vehicle(client, bus, users, operator):
    route, form = f"/complaints/{post().pk}/route/", {"vehicle": bus.vehicle.number}
    client.force_login(operator)
    client.post(route, form)
    assert "passed to you" in sent_to("dealer@example.org").payload["title"]
    client.force_login(users[Role.DEALER])
    assert client.post(route, form).status_code == 403


def test_a_flood_is_kept_but_not_answered(db):
    for number in range(12):
        post(f"Number {number}")
    assert (Complaint.objects.count(), Message.objects.count()) == (12, 10)
