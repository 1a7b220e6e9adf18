from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import transaction

from tracking.models import District, Town
from tracking.places import loading
from tracking.places.geojson import MapFileError


class Command(BaseCommand):
    help = "Replaces the map's districts or towns. With no file, loads the state's bundled ones."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--districts", type=Path, help="GeoJSON polygons, in WGS 84")
        parser.add_argument("--towns", type=Path, help="GeoJSON points, in WGS 84")
        parser.add_argument("--name-property", default="", help="the property that holds the name")
        parser.add_argument("--credit", default="", help="shown on the map; up to 200 characters")

    def handle(self, *args: Any, **options: Any) -> None:
        credit, name_key = options["credit"], options["name_property"]
        if len(credit) > 200:
            raise CommandError("--credit takes up to 200 characters.")
        try:
            with transaction.atomic():
                if options["districts"]:
                    loading.load_districts(options["districts"], credit, name_key)
                if options["towns"]:
                    loading.load_towns(options["towns"], credit, name_key)
                if not (options["districts"] or options["towns"]):
                    loading.load_bundled(settings.STATE_NAME)
        except MapFileError as error:
            raise CommandError(error) from None
        districts, towns = District.objects.count(), Town.objects.count()
        self.stdout.write(f"The map has {districts} districts and {towns} towns.")
