"""What each action on a case takes."""

from typing import Any

from rest_framework import serializers

from alerts.models import StopReason

LONGEST_REMARKS = 500


class OptionalRemarks(serializers.Serializer[Any]):
    remarks = serializers.CharField(max_length=LONGEST_REMARKS, allow_blank=True, default="")


class Remarks(serializers.Serializer[Any]):
    remarks = serializers.CharField(max_length=LONGEST_REMARKS)


class ClaimInput(serializers.Serializer[Any]):
    take_over = serializers.BooleanField(default=False)


class ReassignInput(serializers.Serializer[Any]):
    to = serializers.IntegerField(help_text="The colleague's user id.")


class CallInput(OptionalRemarks):
    answered = serializers.BooleanField()
    mobile = serializers.CharField(max_length=10, allow_blank=True, default="")


class StopInput(OptionalRemarks):
    reason = serializers.ChoiceField(StopReason.choices)
