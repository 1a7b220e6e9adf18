from playwright.sync_api import expect

from tests.support import frames
from tests.support.waiting import eventually


def test_an_admins_rule_pops_up_and_posts_and_the_alert_reaches_the_common_layer(
    demo, sign_in, sandbox
):
    web, (imei, number) = demo.facts["web"], demo.spare()
    admin = sign_in("admin")
    admin.goto(f"{web}/admin/alerts/rule/add/")
    admin.get_by_label("Name:").fill("Swerving <b>")
    admin.get_by_label("Event:").select_option("rash_turning")
    admin.get_by_label("Raise an alert of this name").check()
    admin.get_by_label("The vehicle's RTO").check()
    admin.get_by_label("Pop-up").check()
    admin.get_by_label("SMS").check()
    admin.get_by_label("Webhook:").select_option(label="Demo e-challan system")
    admin.get_by_role("button", name="Save", exact=True).click()
    expect(admin.get_by_text("was added successfully")).to_be_visible()

    rto = sign_in("rto")

    def swerves():
        """Again and again, since ingest takes a few seconds to learn of a rule."""
        link.sendall(frames.report(imei, "RT,15"))
        rto.wait_for_timeout(1000)
        return "custom" in demo.api("GET", f"alerts/?vehicle={number}").text

    with demo.connect() as link:
        eventually(swerves)
    pop_up = rto.locator(".pop-up", has_text=f"{number}: Swerving <b>")
    pop_up.get_by_role("link").click()
    expect(rto.locator(".deliveries")).to_contain_text("Demo RTO")
    pop_up.get_by_role("button", name="Dismiss").click()
    expect(pop_up).to_have_count(0)
    expect(sandbox.locator("#webhooks")).to_contain_text(number)
    expect(sandbox.locator("#inboxes")).to_contain_text(f"Swerving b alert from {number}")

    admin.goto(f"{web}/admin/alerts/push/")
    admin.get_by_role("button", name="Push now").click()
    expect(sandbox.locator("#common-layer")).to_contain_text(f"alrtid=15; vno={number}")
