from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from registry.fields import LONGEST_TYPED
from registry.identifiers import clean_mobile
from registry.models import Role, User
from registry.models.helpdesk import LONGEST_TEXT, LONGEST_TITLE, Audience, audiences_of
from registry.uploads import validate_document


def _text_field(label: StrOrPromise) -> forms.CharField:
    return forms.CharField(label=label, max_length=LONGEST_TEXT, widget=forms.Textarea({"rows": 4}))


def _attachment_field() -> forms.FileField:
    return forms.FileField(
        label=_("Photo or document"),
        required=False,
        validators=[validate_document],
        help_text=_("PDF, JPEG or PNG, up to 10 MB."),
    )


class UserForm(forms.Form):
    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.suit(user)

    def suit(self, user: User) -> None:
        """Leaves out what this user is not asked."""


class RouteForm(UserForm):
    vehicle = forms.CharField(label=_("Registration number"), max_length=LONGEST_TYPED)
    show_owner = forms.BooleanField(
        label="Let the vehicle's owner follow it",
        required=False,
        help_text="Only if it comes from the owner, or may be read by the owner.",
    )


class ComplaintForm(RouteForm):
    title = forms.CharField(label=_("Summary"), max_length=LONGEST_TITLE)
    text = _text_field(_("What is wrong?"))
    attachment = _attachment_field()

    field_order = ["caller_name", "caller_mobile", "vehicle", "title", "text", "attachment"]

    def suit(self, user: User) -> None:
        if user.role == Role.OWNER:
            del self.fields["show_owner"]
        else:
            self.fields["vehicle"].required = False
            self.fields["vehicle"].help_text = gettext(
                "Without one, it goes to the department's desk."
            )


class CallForm(ComplaintForm):
    caller_name = forms.CharField(label="Caller's name", max_length=150)
    caller_mobile = forms.CharField(
        label="Caller's mobile",
        max_length=LONGEST_TYPED,
        required=False,
        help_text="Gets news by SMS.",
    )

    def clean_caller_mobile(self) -> str:
        typed = self.cleaned_data["caller_mobile"]
        return clean_mobile(typed) if typed else ""


class ReplyForm(UserForm):
    text = _text_field(_("Your message"))
    attachment = _attachment_field()
    audience = forms.ChoiceField(
        label="Who may read it", initial=Audience.EVERYONE, widget=forms.RadioSelect
    )

    def suit(self, user: User) -> None:
        audiences = audiences_of(user)
        if len(audiences) == 1:
            del self.fields["audience"]
        elif isinstance(field := self.fields["audience"], forms.ChoiceField):
            field.choices = [(audience.value, audience.label) for audience in audiences]


class ResolveForm(UserForm):
    text = _text_field(_("What was done?"))


class ReopenForm(UserForm):
    text = _text_field(_("What is still wrong?"))
