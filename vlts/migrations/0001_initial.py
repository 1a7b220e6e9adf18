import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import registry.uploads
from registry.first_tables import CreateFirstTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("ersslink", "0001_initial"),
        ("registry", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        CreateFirstTables(
            migrations.CreateModel(
                name="Drill",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("token", models.CharField(max_length=32, unique=True)),
                    ("address", models.CharField(max_length=300)),
                    ("sent_at", models.DateTimeField(db_index=True)),
                    ("heard_at", models.DateTimeField(null=True)),
                    ("opened_at", models.DateTimeField(null=True)),
                    ("delay_s", models.FloatField(null=True)),
                    (
                        "fault",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("unreachable", "The receiver's address did not answer"),
                                ("not_heard", "The receiver did not take up the panic in time"),
                                ("no_case", "No case was opened"),
                                ("no_hint", "Word of the case did not get through Valkey"),
                                ("not_journalled", "The panic was not written to the journal"),
                                ("no_web", "No web process was running"),
                                (
                                    "no_record",
                                    "No record: the site, its database, Valkey or a worker was off",
                                ),
                            ],
                            max_length=14,
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="IngestReport",
                fields=[
                    ("journal", models.UUIDField(primary_key=True, serialize=False)),
                    ("host", models.CharField(max_length=64)),
                    ("started_at", models.DateTimeField()),
                    ("seen_at", models.DateTimeField()),
                    ("received", models.BigIntegerField(default=0)),
                    ("stored", models.BigIntegerField(default=0)),
                    ("refused", models.BigIntegerField(default=0)),
                    ("sockets", models.IntegerField(default=0)),
                    ("backlog_bytes", models.BigIntegerField(default=0)),
                    ("lag_s", models.FloatField(default=0)),
                    ("unwritable_since", models.DateTimeField(null=True)),
                ],
            ),
            migrations.CreateModel(
                name="Pulse",
                fields=[
                    (
                        "name",
                        models.CharField(
                            choices=[
                                ("web", "Web"),
                                ("beat", "Beat"),
                                ("worker-emergency", "Emergency Worker"),
                                ("worker-routine", "Routine Worker"),
                                ("watch", "Watch"),
                            ],
                            max_length=20,
                            primary_key=True,
                            serialize=False,
                        ),
                    ),
                    ("since", models.DateTimeField()),
                    ("seen_at", models.DateTimeField()),
                ],
            ),
            migrations.CreateModel(
                name="TransitFeed",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "categories",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(
                                choices=[
                                    ("bus", "Bus"),
                                    ("school_bus", "School bus"),
                                    ("taxi", "Taxi"),
                                    ("goods", "Goods carrier"),
                                    ("other", "Other"),
                                ],
                                max_length=12,
                            ),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                ],
                options={
                    "verbose_name": "public GTFS-Realtime feed",
                    "verbose_name_plural": "public GTFS-Realtime feed",
                },
            ),
            migrations.CreateModel(
                name="Uptime",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("start", models.DateTimeField(unique=True)),
                    ("end", models.DateTimeField()),
                    (
                        "earlier_fault",
                        models.CharField(
                            choices=[
                                ("unreachable", "The receiver's address did not answer"),
                                ("not_heard", "The receiver did not take up the panic in time"),
                                ("no_case", "No case was opened"),
                                ("no_hint", "Word of the case did not get through Valkey"),
                                ("not_journalled", "The panic was not written to the journal"),
                                ("no_web", "No web process was running"),
                                (
                                    "no_record",
                                    "No record: the site, its database, Valkey or a worker was off",
                                ),
                            ],
                            max_length=14,
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="DashboardPart",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=10)),
                    ("jurisdiction", models.TextField()),
                    ("figures", models.JSONField(null=True)),
                    ("asked_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(
                            fields=("name", "jurisdiction"), name="each_dashboard_part_once"
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="FeedEntry",
                fields=[
                    ("number", models.BigIntegerField(primary_key=True, serialize=False)),
                    (
                        "event",
                        models.CharField(
                            choices=[
                                ("alert", "Alert"),
                                ("emergency_opened", "Opened"),
                                ("emergency_forwarded", "Forwarded"),
                                ("emergency_closed", "Closed"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("subject", models.BigIntegerField()),
                    ("at", models.DateTimeField()),
                    ("listed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ],
                options={
                    "indexes": [
                        models.Index(
                            condition=models.Q(("event", "alert"), _negated=True),
                            fields=["subject"],
                            name="fed_cases",
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="ReportRun",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("report", models.CharField(max_length=40)),
                    ("filters", models.JSONField(default=dict)),
                    (
                        "file_format",
                        models.CharField(
                            choices=[("csv", "CSV"), ("xlsx", "XLSX"), ("pdf", "PDF")], max_length=4
                        ),
                    ),
                    ("language", models.CharField(max_length=10)),
                    ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("rights", models.JSONField()),
                    ("is_scheduled", models.BooleanField(default=False)),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("waiting", "Waiting"),
                                ("running", "Being made"),
                                ("ready", "Ready"),
                                ("failed", "Failed"),
                            ],
                            db_index=True,
                            default="waiting",
                            max_length=7,
                        ),
                    ),
                    ("attempts", models.PositiveSmallIntegerField(default=0)),
                    ("rows_done", models.PositiveBigIntegerField(default=0)),
                    ("row_count", models.PositiveBigIntegerField(null=True)),
                    ("problem", models.CharField(blank=True, max_length=300)),
                    (
                        "file",
                        models.FileField(
                            blank=True, upload_to=registry.uploads.StoredUnder("reports")
                        ),
                    ),
                    ("expires_at", models.DateTimeField(db_index=True)),
                    (
                        "mail",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="ersslink.message",
                        ),
                    ),
                    (
                        "user",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "abstract": False,
                },
            ),
            migrations.CreateModel(
                name="SharingKey",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "name",
                        models.CharField(
                            help_text="Operators see this name on its hand-overs.",
                            max_length=100,
                            verbose_name="authority",
                        ),
                    ),
                    (
                        "scopes",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(
                                choices=[
                                    ("statistics", "Statistics"),
                                    ("positions", "Position feed"),
                                    ("alerts", "Alert feed"),
                                    ("hand_over", "Hand-over of emergencies"),
                                ],
                                max_length=12,
                            ),
                            size=None,
                        ),
                    ),
                    (
                        "categories",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(
                                choices=[
                                    ("bus", "Bus"),
                                    ("school_bus", "School bus"),
                                    ("taxi", "Taxi"),
                                    ("goods", "Goods carrier"),
                                    ("other", "Other"),
                                ],
                                max_length=12,
                            ),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    (
                        "requests_per_minute",
                        models.PositiveIntegerField(
                            default=600,
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(60000),
                            ],
                        ),
                    ),
                    (
                        "phone",
                        models.CharField(
                            blank=True,
                            help_text="Our operators call it about an emergency that it hands over.",
                            max_length=10,
                            verbose_name="control room's phone",
                        ),
                    ),
                    (
                        "expires_at",
                        models.DateTimeField(blank=True, null=True, verbose_name="expires"),
                    ),
                    (
                        "revoked_at",
                        models.DateTimeField(editable=False, null=True, verbose_name="revoked"),
                    ),
                    ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                    (
                        "issued_at",
                        models.DateTimeField(
                            default=django.utils.timezone.now,
                            editable=False,
                            verbose_name="secret issued",
                        ),
                    ),
                    (
                        "last_used_at",
                        models.DateTimeField(editable=False, null=True, verbose_name="last used"),
                    ),
                    ("minute", models.BigIntegerField(default=0, editable=False)),
                    ("used_in_minute", models.PositiveIntegerField(default=0, editable=False)),
                    (
                        "fallback_office",
                        models.ForeignKey(
                            blank=True,
                            help_text="Its staff are alarmed when a visitor is in no district that has an operator.",
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.office",
                        ),
                    ),
                    (
                        "offices",
                        models.ManyToManyField(
                            blank=True,
                            help_text="With none chosen, the whole state.",
                            related_name="+",
                            to="registry.office",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "sharing key",
                },
            ),
            migrations.CreateModel(
                name="SiteAlarm",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("failing_since", models.DateTimeField()),
                    ("ended_at", models.DateTimeField(null=True)),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(
                            fields=("ended_at",), name="one_site_alarm", nulls_distinct=False
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="ReportSchedule",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("report", models.CharField(max_length=40)),
                    ("filters", models.JSONField(default=dict)),
                    (
                        "file_format",
                        models.CharField(
                            choices=[("csv", "CSV"), ("xlsx", "XLSX"), ("pdf", "PDF")], max_length=4
                        ),
                    ),
                    ("language", models.CharField(max_length=10)),
                    ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "every",
                        models.CharField(
                            choices=[
                                ("day", "Every day"),
                                ("week", "Every Monday"),
                                ("month", "On the 1st of each month"),
                            ],
                            max_length=5,
                        ),
                    ),
                    ("due_at", models.DateTimeField(db_index=True)),
                    (
                        "user",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(
                            fields=("user", "report", "filters", "file_format", "every"),
                            name="each_report_schedule_once",
                        )
                    ],
                },
            ),
        ),
    ]
