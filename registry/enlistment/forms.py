"""What each step asks for."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Count
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from registry.enlistment.fee_table import offered_fees
from registry.models import DeviceModel, Manufacturer, Office
from registry.models.enlistment import ApplicationDocument, Fee, ModelCertificate
from registry.models.organisations import Zone
from registry.uploads import validate_document

EARLIEST_YEAR = 2016
UPLOAD_HELP = _("PDF, JPEG or PNG, up to 10 MB.")


def day(*, past: bool = True, **options: Any) -> forms.DateField:
    def validate(value: date) -> None:
        if value.year < EARLIEST_YEAR:
            raise ValidationError(
                gettext("This date cannot be before %(earliest)s.") % {"earliest": EARLIEST_YEAR}
            )
        if past and value > timezone.localdate():
            raise ValidationError(gettext("This date cannot be in the future."))

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(widget=widget, validators=[validate], **options)


def prose(**options: Any) -> forms.CharField:
    return forms.CharField(max_length=1000, widget=forms.Textarea({"rows": 3}), **options)


def upload(**options: Any) -> forms.FileField:
    widget = forms.FileInput({"accept": ".pdf,.jpg,.jpeg,.png"})
    return forms.FileField(
        validators=[validate_document], help_text=UPLOAD_HELP, widget=widget, **options
    )


def ticks(rows: Any, **options: Any) -> "forms.ModelMultipleChoiceField[Any]":
    return forms.ModelMultipleChoiceField(rows, widget=forms.CheckboxSelectMultiple, **options)


class StepForm(forms.Form):
    def __init__(self, *args: Any, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if subject is not None:
            self.fit(subject)

    def fit(self, subject: Any) -> None:
        """Narrows the choices to those of the record that the step is for."""

    def offer(self, name: str, rows: Any) -> None:
        field: Any = self.fields[name]
        field.queryset = rows


class ReasonForm(StepForm):
    reason = prose(label=_("Reason"), help_text=_("Kept in the history, and sent to the firm."))


class RemarksForm(StepForm):
    remarks = prose(label=_("Remarks"), required=False)


class FindingsForm(StepForm):
    held_on = day(label=_("Held on"), initial=timezone.localdate)
    findings = prose(label=_("Findings"))
    satisfactory = forms.BooleanField(label=_("Satisfactory"), required=False)


class DetailsForm(StepForm):
    part_number = forms.CharField(
        label=_("Model or part number"), max_length=60, help_text=_("As on the type approval.")
    )
    factory_address = forms.CharField(label=_("Manufactured at"), max_length=300)
    contact = forms.CharField(
        label=_("Contact person"), max_length=150, help_text=_("Name, mobile and e-mail.")
    )
    has_backend = forms.BooleanField(
        label=_("We run our own backend, which needs a yearly audit"), required=False
    )

    def fit(self, subject: Any) -> None:
        self.initial = {name: getattr(subject, name) for name in DetailsForm.base_fields}


class ApplicationForm(DetailsForm):
    name = forms.CharField(label=_("Model name"), max_length=100)
    protocol = forms.ChoiceField(label=_("Protocol"), choices=DeviceModel.Protocol.choices)
    field_order = ["name", "protocol"]


class DocumentForm(StepForm):
    kind = forms.ChoiceField(label=_("Document"), choices=ApplicationDocument.Kind.choices)
    file = upload(label=_("File"))


class RemovalForm(StepForm):
    document = forms.ModelChoiceField(ApplicationDocument.objects.none(), label=_("Document"))

    def fit(self, subject: Any) -> None:
        self.offer("document", subject.documents.all())


class SubmissionForm(StepForm):
    fee = forms.ModelChoiceField(
        Fee.objects.none(), label=_("Registration fee"), help_text=_("It is not refunded.")
    )
    declared = forms.BooleanField(
        label=_(
            "All of this is true, we are not blacklisted anywhere in India, and we will "
            "support fitted devices even if the enlistment ends"
        )
    )

    def fit(self, subject: Any) -> None:
        self.offer("fee", offered_fees().filter(is_registration=True))
        if subject.charges.filter(is_registration=True).exists():
            del self.fields["fee"]


class ChargeForm(StepForm):
    fee = forms.ModelChoiceField(Fee.objects.none(), label=_("Fee"))

    def fit(self, subject: Any) -> None:
        self.offer("fee", offered_fees())


class PaymentForm(StepForm):
    paid_on = day(label=_("Paid on"), initial=timezone.localdate)
    reference = forms.CharField(
        label=_("Reference"), max_length=60, help_text=_("The demand draft or transfer number.")
    )


class EvaluationForm(RemarksForm):
    lab_run = forms.TypedChoiceField(
        label=_("Conformance lab report"),
        coerce=int,
        empty_value=None,
        required=False,
        help_text=_("Only ended runs of this model, since a running one can still change."),
    )
    report = upload(label=_("Or upload a report"), required=False)
    field_order = ["lab_run", "report"]

    def fit(self, subject: Any) -> None:
        ended = subject.model.lab_runs.exclude(ended_at=None).order_by("-pk")
        field: Any = self.fields["lab_run"]
        field.choices = [("", gettext("None"))] + [
            (
                run.pk,
                gettext("%(run)s: %(frames)s frames, %(faults)s departures from the protocol")
                % {"run": run, "frames": run.frames, "faults": run.faults},
            )
            for run in ended.annotate(faults=Count("departures"))
        ]


class CertificateForm(StepForm):
    model = forms.ModelChoiceField(DeviceModel.objects.none(), label=_("Model"))
    kind = forms.ChoiceField(label=_("Kind"), choices=ModelCertificate.Kind.choices)
    number = forms.CharField(label=_("Certificate number"), max_length=50)
    issued_by = forms.CharField(
        label=_("Issued by"), max_length=100, help_text=_("The testing agency.")
    )
    issued_on = day(label=_("Issued on"))
    valid_until = day(label=_("Valid until"), past=False)
    file = upload(label=_("File"))

    def fit(self, subject: Any) -> None:
        """`subject` is the models that the user may upload for."""
        self.offer("model", subject.select_related("manufacturer"))
        field: Any = self.fields["model"]
        field.label_from_instance = lambda model: (
            gettext("%(model)s, by %(manufacturer)s")
            % {"model": model, "manufacturer": model.manufacturer}
        )


class ApprovalForm(StepForm):
    zones = ticks(
        Zone.objects.all(), label=_("Zones"), required=False, help_text=_("Every office in each.")
    )
    offices = ticks(Office.objects.all(), required=False, label=_("And these offices"))
    manufacturers = ticks(
        Manufacturer.objects.filter(blacklisted_on=None), label=_("Manufacturers")
    )

    def fit(self, subject: Any) -> None:
        self.initial = {
            "offices": list(subject.offices.all()),
            "manufacturers": list(subject.manufacturers.all()),
        }
