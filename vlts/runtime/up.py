"""`vlts up`: a real site."""

import shlex

from vlts import config
from vlts.runtime.folder import DEFAULT_FOLDER
from vlts.runtime.site import Site, management_command, report_failure, site_arguments
from vlts.runtime.supervisor import StartError

DEMO_MARK = "is-demo"


def main(argv: list[str]) -> int:
    default_folder = config.text("VLTS_DATA", DEFAULT_FOLDER)
    options = site_arguments("up", "Runs a site until Ctrl-C.", default_folder).parse_args(argv)

    def run() -> None:
        if (options.data / DEMO_MARK).exists():
            raise StartError(
                f"{options.data} holds the demo, whose logins are no secret. "
                "Give a real site a folder of its own with --data."
            )
        site = Site(options)

        def start() -> None:
            site.start_servers(management_command("prepare", "prepare_site"))
            site.start_processes()
            site.print_addresses()
            folder = shlex.quote(str(site.folder.path))
            print(f"To add an admin login: VLTS_DATA={folder} vlts createsuperuser")

        site.run(start)

    return report_failure(run)
