import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from registry.identifiers import clean_imei
from registry.models import Dealer, DeviceModel, Role, User
from registry.sheets.cells import digits, tidy
from registry.sheets.limits import LARGEST_FILE_BYTES, MEGABYTE, MOST_ROWS
from registry.stock.access import dealers_of, models_of
from registry.stock.allotting import MOST_NAMED
from registry.stock.search import SHOWN


class SheetForm(forms.Form):
    file = forms.FileField(
        label="Sheet",
        help_text=f"CSV or XLSX, up to {LARGEST_FILE_BYTES // MEGABYTE} MB and {MOST_ROWS:,} rows.",
    )

    def __init__(self, *args: Any, user: User, for_devices: bool) -> None:
        super().__init__(*args)
        if not for_devices:
            return
        is_admin = user.role == Role.ADMIN
        self.fields["model"] = (AnyMakersModel if is_admin else forms.ModelChoiceField)(
            models_of(user),
            required=is_admin,
            empty_label="Choose a model" if is_admin else "As each row says",
            help_text="For the rows that do not name one.",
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
            required=required,
            empty_label="Choose a dealer",
            error_messages={"required": "Choose a dealer."},
        )


class MoveForm(DealerForm):
    imeis = forms.CharField(
        label="IMEIs",
        max_length=MOST_NAMED * 25,
        widget=forms.Textarea({"rows": 6}),
        help_text=f"One a line, up to {MOST_NAMED:,}. A column pasted from a sheet will do.",
        error_messages={"required": "Choose at least one device."},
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
