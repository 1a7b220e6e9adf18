"""What the pages and the REST API accept. Both go through these, so they cannot drift apart."""

import json
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.models import DeviceModel, Manufacturer, Office, User, Vehicle
from tracking.commands import dispatching, instructions
from tracking.commands.audience import LONGEST_LIST, Audience, read_list
from tracking.commands.fences import LARGEST_GEOJSON_BYTES
from tracking.commands.firmware import store_release
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.models.commands import Dispatch
from tracking.models.firmware import VERSION, FirmwareRelease
from tracking.protocols.ota import KEYS

FILTERS = ("manufacturer", "model", "office", "category", "firmware")
# The field that says what a command of each kind is to do.
CONTENT = {
    Command.Kind.SET: "values",
    Command.Kind.GET: "keys",
    Command.Kind.CLEAR: "keys",
    Command.Kind.GEOFENCE: "geojson",
    Command.Kind.FIRMWARE: "release",
}


def by_id(queryset: Any, **options: Any) -> "serializers.PrimaryKeyRelatedField[Any]":
    key = serializers.IntegerField()
    return serializers.PrimaryKeyRelatedField(queryset=queryset, pk_field=key, **options)


@extend_schema_field({"type": "object"})
class GeoJsonField(serializers.Field[Any, Any, Any, Any]):
    """An object, its text, or an uploaded file."""

    def to_internal_value(self, data: Any) -> bytes | str:
        if hasattr(data, "read"):
            return bytes(data.read(LARGEST_GEOJSON_BYTES + 1))
        return data if isinstance(data, str) else json.dumps(data)


class DispatchInput(serializers.Serializer[Any]):
    kind = serializers.ChoiceField([(kind.value, kind.label) for kind in CONTENT])
    values = serializers.DictField(
        child=serializers.CharField(max_length=110), required=False, help_text="For set."
    )
    keys = serializers.ListField(
        child=serializers.CharField(max_length=10),
        max_length=len(KEYS),
        required=False,
        help_text="For get and clear.",
    )
    geojson = GeoJsonField(required=False, help_text="For geofence.")
    release = by_id(FirmwareRelease.objects.all(), required=False, help_text="For firmware.")

    devices = serializers.ListField(
        child=serializers.CharField(max_length=LONGEST_LIST),
        required=False,
        help_text="IMEIs or registration numbers.",
    )
    manufacturer = serializers.SlugRelatedField(
        "code", queryset=Manufacturer.objects.all(), required=False
    )
    model = by_id(DeviceModel.objects.all(), required=False)
    office = serializers.SlugRelatedField("code", queryset=Office.objects.all(), required=False)
    category = serializers.ChoiceField(Vehicle.Category.choices, required=False)
    firmware = serializers.CharField(max_length=32, required=False)
    everyone = serializers.BooleanField(default=False, help_text="Needed if nothing narrows it.")

    route = serializers.ChoiceField(Dispatch.Route.choices, default=Dispatch.Route.LINK)
    hours = serializers.IntegerField(
        min_value=1, max_value=dispatching.MOST_HOURS, default=dispatching.USUAL_HOURS
    )

    def to_internal_value(self, data: Any) -> Any:
        # A misspelt filter, if ignored, would widen the set.
        if isinstance(data, dict):
            names = {name.partition(".")[0] for name in data}
            if unknown := names - set(self.fields.keys()):
                raise serializers.ValidationError(
                    {min(unknown)[:40]: [_("There is no such field.")]}
                )
        return super().to_internal_value(data)


def read_plan(user: User, data: Any) -> dispatching.Plan:
    given = DispatchInput(data=data)
    given.is_valid(raise_exception=True)
    fields = given.validated_data
    instruction = _instruction(fields)
    listed = read_list("\n".join(fields.get("devices", [])))
    audience = Audience(listed=listed, **{name: fields[name] for name in FILTERS if name in fields})
    if not (listed or fields["everyone"] or any(fields.get(name) for name in FILTERS)):
        raise Refused(_("Name the devices, choose a filter, or say that it is for everyone."))
    return dispatching.plan(user, instruction, audience, fields["route"], fields["hours"])


def _instruction(fields: dict[str, Any]) -> instructions.Instruction:
    kind = Command.Kind(fields["kind"])
    content = fields.get(CONTENT[kind])
    if extra := {name for name in CONTENT.values() if fields.get(name)} - {CONTENT[kind]}:
        raise Refused(
            _("A %(kind)s command takes %(names)s, not %(extra)s.")
            % {"kind": kind, "names": CONTENT[kind], "extra": min(extra)}
        )
    if kind == Command.Kind.FIRMWARE:
        if not content:
            raise Refused(_("Choose the release to roll out."))
        return instructions.for_firmware(content)
    if kind == Command.Kind.GEOFENCE:
        if not content:
            raise Refused(_("Give the geofences as GeoJSON."))
        return instructions.for_geofences(content)
    parameters = content if kind == Command.Kind.SET else dict.fromkeys(content or (), "")
    return instructions.for_settings(kind, parameters or {})


class ReleaseInput(serializers.Serializer[Any]):
    model = by_id(DeviceModel.objects.all())
    version = serializers.CharField(max_length=32, validators=[VERSION])
    file = serializers.FileField()
    notes = serializers.CharField(max_length=500, required=False, allow_blank=True)
    sha256 = serializers.CharField(
        max_length=64, required=False, allow_blank=True, help_text="The upload must match it."
    )


def upload_release(user: User, data: Any) -> FirmwareRelease:
    given = ReleaseInput(data=data)
    given.is_valid(raise_exception=True)
    return store_release(user=user, **given.validated_data)
