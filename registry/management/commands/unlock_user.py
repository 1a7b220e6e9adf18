from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from registry.accounts import lockout, totp
from registry.models import User


class Command(BaseCommand):
    help = "Lifts a user's lockout at every address."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--reset-app", action="store_true", help="also forget the authenticator app"
        )

    def handle(self, *args: Any, username: str, reset_app: bool, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user {username!r}.")
        lockout.unlock(user)
        self.stdout.write(f"{username} is unlocked.")
        if reset_app:
            totp.reset(user)
            self.stdout.write("The next sign-in sets up a new authenticator app.")
