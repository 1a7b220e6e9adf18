import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.identifiers import clean_imei
from registry.models import Dealer, DeviceModel, Role, User
from registry.sheets.cells import digits, tidy
from registry.sheets.limits import LARGEST_FILE_BYTES, MEGABYTE, MOST_ROWS
from registry.stock.access import dealers_of, models_of
from registry.stock.allotting import MOST_NAMED
from registry.stock.search import SHOWN


class SheetForm(forms.Form):
    file = forms.FileField(
        label=_("Sheet"),
        help_text=format_lazy(
            _("CSV or XLSX, up to {megabytes} MB and {most} rows."),
            megabytes=LARGEST_FILE_BYTES // MEGABYTE,
            most=f"{MOST_ROWS:,}",
        ),
    )

    def __init__(self, *args: Any, user: User, for_devices: bool) -> None:
        super().__init__(*args)
        if not for_devices:
            return
        is_admin = user.role == Role.ADMIN
        self.fields["model"] = (AnyMakersModel if is_admin else forms.ModelChoiceField)(
            models_of(user),
            label=gettext("Model"),
            required=is_admin,
            empty_label=gettext("Choose a model") if is_admin else gettext("As each row says"),
            help_text=gettext("For the rows that do not name one."),
        )


class AnyMakersModel(forms.ModelChoiceField[DeviceModel]):
    def label_from_instance(self, obj: DeviceModel) -> str:
        return f"{obj} ({obj.manufacturer})"


class SearchForm(forms.Form):
    q = forms.CharField(max_length=40, required=False)
    show = forms.ChoiceField(choices=SHOWN, required=False)


class DealerForm(forms.Form):
    def __init__(self, *args: Any, user: User, required: bool = True) -> None:
        super().__init__(*args)
        self.fields["dealer"] = forms.ModelChoiceField[Dealer](
            dealers_of(user),
            label=gettext("Dealer"),
            required=required,
            empty_label=gettext("Choose a dealer"),
            error_messages={"required": gettext("Choose a dealer.")},
        )


class MoveForm(DealerForm):
    imeis = forms.CharField(
        label=_("IMEIs"),
        max_length=MOST_NAMED * 25,
        widget=forms.Textarea({"rows": 6}),
        help_text=format_lazy(
            _("One a line, up to {most}. A column pasted from a sheet will do."),
            most=f"{MOST_NAMED:,}",
        ),
        error_messages={"required": _("Choose at least one device.")},
    )

    def clean_imeis(self) -> list[str]:
        typed = re.split(r"[\r\n\t,;]+|(?<=\d{15}) +", self.cleaned_data["imeis"])
        return imeis_in(typed)


def imeis_in(typed: list[str]) -> list[str]:
    imeis, clean = [], digits(clean_imei)
    for cell in filter(None, map(tidy, typed)):
        try:
            imeis.append(clean(cell))
        except ValidationError as error:
            raise ValidationError(f"“{cell[:40]}”: {error.messages[0]}") from None
    return list(dict.fromkeys(imeis))
