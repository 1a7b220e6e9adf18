"""Puts an instruction into the words of one device model."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _

from ersslink.sms.outgoing import LONGEST_TEXT
from tracking.commands.instructions import VERBS, Instruction, standard_text
from tracking.commands.refusal import Refused
from tracking.models import Command, DeviceProfile
from tracking.models.commands import Dispatch

LONGEST_COMMAND = 2600
PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Worded:
    text: str
    read_back: str = ""

    @property
    def fits_sms(self) -> bool:
        return len(self.text) <= LONGEST_TEXT


def word(instruction: Instruction | Dispatch, profile: DeviceProfile, route: str) -> Worded:
    if release := instruction.release:
        if release.model_id != profile.model_id:
            raise Refused(_("This firmware is for another model."))
        if not profile.firmware_wording:
            raise Refused(_("The model's profile has no firmware wording. An admin can add it."))
        values = {
            "url": release.url_for_devices,
            "version": release.version,
            "size": str(release.size),
            "sha256": release.sha256,
        }
        text = _fill(profile.firmware_wording, values, profile)
        worded = Worded(text, _settings_text(Command.Kind.GET, {"FV": ""}, profile))
    else:
        worded = Worded(_settings_text(instruction.kind, instruction.parameters, profile))
    if route == Dispatch.Route.SMS and not worded.fits_sms:
        raise Refused(
            _(
                "The command has %(count)s characters, and SMS carries %(most)s. Send it over "
                "the device's own connection."
            )
            % {"count": len(worded.text), "most": LONGEST_TEXT}
        )
    return worded


def _settings_text(kind: str, parameters: Mapping[str, str], profile: DeviceProfile) -> str:
    wordings = {"SET": profile.set_wording, "GET": profile.get_wording}
    listed = standard_text(kind, dict(sorted(parameters.items()))).partition(" ")[2]
    return _fill(wordings.get(VERBS[kind], profile.clear_wording), {"parameters": listed}, profile)


def _fill(wording: str, values: Mapping[str, str], profile: DeviceProfile) -> str:
    if unknown := set(PLACEHOLDER.findall(wording)) - values.keys():
        raise Refused(
            _("The model's wording holds {%(name)s}, which stands for nothing.")
            % {"name": min(unknown)}
        )
    text = PLACEHOLDER.sub(lambda found: values[found[1]], wording)
    if not (text.isascii() and text.isprintable() and len(text) <= LONGEST_COMMAND):
        raise Refused(
            _("A command is up to %(most)s printable ASCII characters.") % {"most": LONGEST_COMMAND}
        )
    # Firmware often searches a message for its keyword, so the stop may not appear anywhere.
    if any(_words(stop) in _words(text) for stop in ("EO", profile.stop_wording)):
        raise Refused(
            _(
                "A device could take this command for the one that stops an emergency. An "
                "emergency can be stopped only from its case."
            )
        )
    return text


def _words(text: str) -> str:
    return f" {' '.join(re.findall('[A-Z0-9]+', text.upper()))} "
