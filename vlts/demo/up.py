"""`vlts demo`: a site, with the sandbox and its simulated vehicles beside it."""

import argparse
import json
import os
import secrets

from vlts.runtime.ports import address_of, listen
from vlts.runtime.site import (
    Site,
    answers,
    management_command,
    report_failure,
    site_arguments,
    web_server,
    whole_number,
)
from vlts.runtime.supervisor import StartError
from vlts.runtime.up import DEMO_MARK

MOST_VEHICLES = 5000
MOST_SPARES = 2000
# A shell set up for a real site must not aim the demo at that site's services.
IGNORED_SETTINGS = tuple(
    f"VLTS_{group}_"
    for group in ("ERSS", "SMS", "STATE", "DEVICE", "VAHAN", "M2M", "EMAIL", "COMMON_LAYER")
)


def main(argv: list[str]) -> int:
    parser = site_arguments("demo", "Runs a simulated Meghalaya until Ctrl-C.", "vlts-demo")
    parser.add_argument(
        "--vehicles", type=whole_number(MOST_VEHICLES), default=300, help="how many are simulated"
    )
    parser.add_argument(
        "--spare", type=whole_number(MOST_SPARES), default=20, help="TCP vehicles left for you"
    )
    options = parser.parse_args(argv)
    return report_failure(lambda: Demo(options).run())


class Demo:
    def __init__(self, options: argparse.Namespace) -> None:
        if (options.data / "secret_key").exists() and not (options.data / DEMO_MARK).exists():
            raise StartError(f"{options.data} holds a real site. Give the demo another --data.")
        self.options = options
        self.site = Site(options)
        # The sandbox has no login, so it never leaves this machine.
        self.sandbox = listen("127.0.0.1", 0, "")
        self.sandbox_url = f"http://{address_of(self.sandbox)}"
        self.smtp = listen("127.0.0.1", 0, "")

    def run(self) -> None:
        for name in [name for name in os.environ if name.startswith(IGNORED_SETTINGS)]:
            del os.environ[name]
        os.environ.update(
            VLTS_SANDBOX_URL=self.sandbox_url,
            VLTS_ERSS_URL=f"{self.sandbox_url}/erss/cap/",
            VLTS_ERSS_SECRET=secrets.token_hex(16),
            VLTS_SMS_URL=f"{self.sandbox_url}/cgi-bin/sendsms",
            VLTS_VAHAN_URL=f"{self.sandbox_url}/ulip/v1.0.0",
            VLTS_VAHAN_USERNAME="demo",
            VLTS_VAHAN_PASSWORD=secrets.token_hex(16),
            VLTS_VAHAN_PUBLISH_URL=f"{self.sandbox_url}/vahan/status/",
            VLTS_VAHAN_PUBLISH_SECRET=secrets.token_hex(16),
            VLTS_M2M_URL=f"{self.sandbox_url}/m2m",
            VLTS_M2M_TOKEN=secrets.token_hex(16),
            VLTS_COMMON_LAYER_OFFENCES_URL=f"{self.sandbox_url}/common-layer/offences/",
            VLTS_COMMON_LAYER_ALERTS_URL=f"{self.sandbox_url}/common-layer/alerts/",
            VLTS_COMMON_LAYER_TOKEN=secrets.token_hex(16),
            VLTS_WEBHOOK_HOSTS=address_of(self.sandbox),
            VLTS_EMAIL_HOST="127.0.0.1",
            VLTS_EMAIL_PORT=str(self.smtp.getsockname()[1]),
            VLTS_EMAIL_FROM="helpdesk@example.org",
            VLTS_SMS_USERNAME="demo",
            VLTS_SMS_PASSWORD=secrets.token_hex(16),
            VLTS_SMS_HOOK_KEY=secrets.token_hex(16),
            VLTS_SMS_DEVICE_NUMBER="9000900000",
            VLTS_DEVICE_SERVERS=f"{address_of(self.site.tcp)} {address_of(self.site.vltdata)}",
        )
        self.site.run(self._start)

    def _start(self) -> None:
        site, folder = self.site, self.site.folder
        (folder.path / DEMO_MARK).touch()
        (folder.path / "demo.json").unlink(missing_ok=True)
        counts = (f"--vehicles={self.options.vehicles}", f"--spare={self.options.spare}")
        site.start_servers(management_command("prepare", "prepare_demo", *counts))
        sandbox = web_server("sandbox", "vlts.demo.sandbox.asgi:application", self.sandbox)
        sandbox.sockets = [*sandbox.sockets, self.smtp.fileno()]
        sandbox.environment = {
            "DJANGO_SETTINGS_MODULE": "vlts.demo.sandbox.settings",
            "VLTS_DEMO_TCP": address_of(site.tcp),
            "VLTS_DEMO_VLTDATA": site.vltdata_url,
            "VLTS_DEMO_SMTP_SOCKET": str(self.smtp.fileno()),
        }
        site.supervisor.start(sandbox)
        site.start_processes()
        site.supervisor.wait_for(sandbox, lambda: answers(self.sandbox_url))
        self._announce(json.loads((folder.path / "seed.json").read_text()))

    def _announce(self, seed: dict[str, dict[str, dict[str, str]]]) -> None:
        site = self.site
        facts = {
            "web": site.web_url,
            "tcp": address_of(site.tcp),
            "vltdata": site.vltdata_url,
            "sandbox": self.sandbox_url,
            "users": seed["users"],
            "spare": seed["spare"],
        }
        site.folder.write_private("demo.json", json.dumps(facts, indent=1))
        site.print_addresses()
        print(f"The outside world (ERSS, phones, mail, buttons) is at {self.sandbox_url}/\n")
        print(f"  {'Username':14}Password")
        for login in seed["users"].values():
            print(f"  {login['username']:14}{login['password']}")
        print()
