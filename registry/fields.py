"""Model fields that take an identifier as typed and store its one form."""

from collections.abc import Callable
from typing import Any

from django.db import models

from registry import identifiers

LONGEST_TYPED = 40


class IdentifierField(models.CharField[str, str]):
    stored_length: int
    normalise: Callable[[str], str]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_length": self.stored_length})

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        return super().clean(self.normalise(str(value)) if value else value, model_instance)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{**kwargs, "max_length": LONGEST_TYPED})


class PlateField(IdentifierField):
    stored_length = 11
    normalise = staticmethod(identifiers.clean_plate)


class MobileField(IdentifierField):
    stored_length = 10
    normalise = staticmethod(identifiers.clean_mobile)


class SimNumberField(IdentifierField):
    stored_length = 13
    normalise = staticmethod(identifiers.clean_sim_number)


class ImeiField(IdentifierField):
    stored_length = 15
    normalise = staticmethod(identifiers.clean_imei)


class IccidField(IdentifierField):
    stored_length = 22
    normalise = staticmethod(identifiers.clean_iccid)
