"""`vlts up`: a real site."""

import shlex
import sys
from pathlib import Path

from vlts import config
from vlts.runtime.folder import DEFAULT_FOLDER
from vlts.runtime.preflight import check_settings
from vlts.runtime.roles import ROLES, require_shared_settings, roles_in, unknown_addresses
from vlts.runtime.site import Site, management_command, report_failure, site_arguments
from vlts.runtime.supervisor import StartError

DEMO_MARK = "is-demo"


def main(argv: list[str]) -> int:
    default_folder = config.text("VLTS_DATA", DEFAULT_FOLDER)
    parser = site_arguments("up", "Runs a site until Ctrl-C.", default_folder)
    parser.add_argument(
        "--only",
        type=roles_in,
        nargs="+",
        action="extend",
        metavar="ROLE",
        help=f"run only these, beside other machines: {', '.join(ROLES)}",
    )
    options = parser.parse_args(argv)
    roles = [role for role in ROLES if any(role in named for named in options.only or [ROLES])]

    def run() -> None:
        if (options.data / DEMO_MARK).exists():
            raise StartError(
                f"{options.data} holds the demo, whose logins are no secret. "
                "Give a real site a folder of its own with --data."
            )
        if config.text("VLTS_SANDBOX_URL"):
            raise StartError("VLTS_SANDBOX_URL belongs to `vlts demo`. Unset it.")
        if options.only:
            require_shared_settings()
        site = Site(options, roles)

        def start() -> None:
            state = check_settings(options.host if "web" in roles else "localhost")
            print(f"Starting the centre of {state} (VLTS_STATE_NAME)", flush=True)
            site.start_servers(management_command("prepare", "prepare_site"))
            site.start_processes()
            site.print_addresses()
            if options.only:
                print(f"This machine runs only: {', '.join(roles)}")
            if unknown := unknown_addresses(roles):
                print(f"It does not know where the other roles are. Set {', '.join(unknown)}.")
            folder = shlex.quote(str(site.folder.path))
            vlts = shlex.quote(str(Path(sys.executable).with_name("vlts")))
            print(f"To add an admin login: VLTS_DATA={folder} {vlts} createsuperuser")

        site.run(start)

    return report_failure(run)
