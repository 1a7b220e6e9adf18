import uuid

import django.core.validators
import django.utils.timezone
from django.db import migrations, models

import ersslink.models
import ersslink.webhook_hosts


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="SmsTemplate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(editable=False, max_length=36, unique=True)),
                (
                    "dlt_id",
                    models.CharField(
                        blank=True,
                        max_length=25,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]+\\Z", "A template id has only digits, usually 19."
                            )
                        ],
                        verbose_name="DLT template id",
                    ),
                ),
                ("registered_wording", models.TextField(blank=True, editable=False)),
            ],
            options={
                "verbose_name": "SMS template",
                "ordering": ["kind"],
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                (
                    "url",
                    models.CharField(
                        help_text="Its host must be listed in the site's VLTS_WEBHOOK_HOSTS.",
                        max_length=500,
                        validators=[ersslink.webhook_hosts.require_allowed],
                        verbose_name="address",
                    ),
                ),
                (
                    "secret",
                    models.CharField(
                        default=ersslink.models.new_secret, editable=False, max_length=64
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.UUIDField(
                        default=uuid.uuid4,
                        editable=False,
                        unique=True,
                        verbose_name="idempotency key",
                    ),
                ),
                ("link", models.CharField(max_length=20)),
                ("purpose", models.CharField(max_length=40)),
                ("recipient", models.CharField(max_length=254)),
                ("payload", models.JSONField()),
                ("subject", models.CharField(blank=True, db_index=True, max_length=60)),
                ("in_order", models.BooleanField(default=False)),
                ("urgent", models.BooleanField(default=False)),
                ("is_secret", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting"),
                            ("delivered", "Accepted"),
                            ("failed", "Failed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "due_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="next try"
                    ),
                ),
                ("expires_at", models.DateTimeField()),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("last_error", models.CharField(blank=True, max_length=200)),
                (
                    "delivered_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="accepted at"),
                ),
                ("receipt", models.CharField(blank=True, max_length=100)),
                ("answered_at", models.DateTimeField(editable=False, null=True)),
                ("answer_status", models.PositiveSmallIntegerField(editable=False, null=True)),
                ("answer", models.BinaryField(null=True)),
                (
                    "report",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("with_operator", "With the operator"),
                            ("held", "Held by the operator"),
                            ("refused", "Refused by the operator"),
                            ("not_delivered", "Not delivered"),
                            ("delivered", "Delivered"),
                        ],
                        max_length=13,
                        verbose_name="delivery report",
                    ),
                ),
                (
                    "report_detail",
                    models.CharField(blank=True, max_length=200, verbose_name="operator's reason"),
                ),
                ("reported_at", models.DateTimeField(blank=True, null=True)),
                (
                    "lacked_template",
                    models.BooleanField(
                        default=False, verbose_name="sent without a DLT template id"
                    ),
                ),
            ],
            options={
                "verbose_name": "outgoing message",
                "indexes": [
                    models.Index(
                        condition=models.Q(("state", "pending")),
                        fields=["due_at"],
                        name="outbox_due",
                    )
                ],
            },
        ),
    ]
