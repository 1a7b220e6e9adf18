"""A tracker's and its SIM's condition, in words that an owner can act on."""

from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from registry.models import Device, Esim
from tracking.devices.search import concerns

STOPPED = (Esim.Activation.SUSPENDED, Esim.Activation.TERMINATED, Esim.Activation.INACTIVE)


@dataclass(frozen=True)
class Trouble:
    title: Promise
    advice: Promise
    level: str = "error"


# The gravest first.
TROUBLES = {
    "unfitted": Trouble(
        _("No tracker"), _("This vehicle has no tracker. Ask a dealer to fit one.")
    ),
    "unheard": Trouble(
        _("Not started"), _("The tracker has sent nothing yet. Ask your dealer to check it.")
    ),
    "silent": Trouble(
        _("Not reporting"),
        _("Nothing has come from the tracker for a long time, so a panic may not reach us."),
    ),
    "wire_cut": Trouble(
        _("Button wire cut"), _("A panic button's wire was cut. Have your dealer mend it today.")
    ),
    "power_cut": Trouble(
        _("Power cut"), _("The tracker is on its own battery. Check its fuse and wiring.")
    ),
    "sim_lapsed": Trouble(_("SIM lapsed"), _("The SIM has run out. Ask your dealer to renew it.")),
    "sim_stopped": Trouble(
        _("SIM not active"), _("The network says that the SIM is not active. Tell your dealer.")
    ),
    "battery_low": Trouble(
        _("Battery low"), _("The tracker's own battery is nearly empty."), "warning"
    ),
    "no_fix": Trouble(
        _("No GPS"), _("The tracker cannot find its position. Is it under a roof?"), "warning"
    ),
    "sim_lapsing": Trouble(
        _("SIM lapsing"), _("The SIM runs out soon. Ask your dealer to renew it."), "warning"
    ),
}


def troubles_of(device: Device | None) -> list[Trouble]:
    """It makes no query for a device that was read with its status and SIM."""
    if device is None:
        return [TROUBLES["unfitted"]]
    found = concerns(device)
    if not hasattr(device, "status"):
        found.add("unheard")
    if hasattr(device, "esim") and device.esim.activation in STOPPED:
        found.add("sim_stopped")
    return [trouble for name, trouble in TROUBLES.items() if name in found]
