import uuid

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import alerts.models.rules
from registry.first_tables import CreateFirstTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("ersslink", "0001_initial"),
        ("registry", "0001_initial"),
        ("tracking", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        CreateFirstTables(
            migrations.CreateModel(
                name="AlertSettings",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "margin_m",
                        models.PositiveSmallIntegerField(
                            default=40,
                            help_text="How far past a geofence's edge a vehicle must be to have crossed it.",
                            validators=[
                                django.core.validators.MinValueValidator(0),
                                django.core.validators.MaxValueValidator(5000),
                            ],
                            verbose_name="boundary margin (m)",
                        ),
                    ),
                    (
                        "dwell_s",
                        models.PositiveSmallIntegerField(
                            default=60,
                            help_text="How long a vehicle that is not moving must stay past that margin.",
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(3600),
                            ],
                            verbose_name="dwell time (seconds)",
                        ),
                    ),
                    (
                        "moving_kmh",
                        models.PositiveSmallIntegerField(
                            default=10,
                            help_text="Anything slower may be the drift of a parked vehicle's position.",
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(50),
                            ],
                            verbose_name="moving from (km/h)",
                        ),
                    ),
                    (
                        "critical_excess_kmh",
                        models.PositiveSmallIntegerField(
                            default=30,
                            help_text="From here on, an over speed that only the server saw goes to the control room and is texted to the permit holder. One that the device reports always is.",
                            validators=[
                                django.core.validators.MinValueValidator(0),
                                django.core.validators.MaxValueValidator(200),
                            ],
                            verbose_name="critical over speed (km/h above the limit)",
                        ),
                    ),
                    (
                        "no_data_after_minutes",
                        models.PositiveSmallIntegerField(
                            default=240,
                            help_text="A parked device reports hourly, and a network outage takes up to three hours to be told from silent devices. Less than that brings false alerts.",
                            validators=[
                                django.core.validators.MinValueValidator(5),
                                django.core.validators.MaxValueValidator(10080),
                            ],
                            verbose_name="no data after (minutes)",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "alert settings",
                    "verbose_name_plural": "alert settings",
                },
            ),
            migrations.CreateModel(
                name="Console",
                fields=[
                    (
                        "user",
                        models.OneToOneField(
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            serialize=False,
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    ("seen_at", models.DateTimeField()),
                ],
            ),
            migrations.CreateModel(
                name="Emergency",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "reference",
                        models.UUIDField(default=uuid.uuid4, editable=False, unique=True),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("open", "Open"),
                                ("forwarding", "Forwarding"),
                                ("forwarded", "Forwarded"),
                                ("stop_initiated", "Stop initiated"),
                                ("stop_sent", "Stop sent"),
                                ("closed", "Closed"),
                            ],
                            default="open",
                            max_length=14,
                        ),
                    ),
                    (
                        "delayed",
                        models.BooleanField(default=False, help_text="Opened by a stored signal."),
                    ),
                    ("opened_at", models.DateTimeField()),
                    ("closed_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "button",
                        models.CharField(
                            choices=[("on", "On"), ("flag_down", "Flag Down"), ("off", "Off")],
                            default="on",
                            max_length=10,
                        ),
                    ),
                    ("first_signal_time", models.DateTimeField(blank=True, null=True)),
                    ("last_signal_time", models.DateTimeField(blank=True, null=True)),
                    ("last_signal_at", models.DateTimeField()),
                    ("off_time", models.DateTimeField(blank=True, null=True)),
                    ("off_at", models.DateTimeField(blank=True, null=True)),
                    ("lat", models.FloatField(blank=True, null=True)),
                    ("lon", models.FloatField(blank=True, null=True)),
                    ("speed_kmh", models.FloatField(blank=True, null=True)),
                    ("place", models.CharField(blank=True, max_length=250)),
                    ("fixed_at", models.DateTimeField(blank=True, null=True)),
                    ("located_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "has_fix",
                        models.BooleanField(
                            default=False, help_text="If not, this is the last known place."
                        ),
                    ),
                    (
                        "critical_kinds",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(max_length=30),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    ("recent_false_alarms", models.PositiveIntegerField(default=0)),
                    ("alarming", models.BooleanField(default=True)),
                    ("last_action_at", models.DateTimeField(blank=True, null=True)),
                    ("responded_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "escalations",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(max_length=12),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    ("forwarded_at", models.DateTimeField(blank=True, null=True)),
                    ("handed_over_at", models.DateTimeField(blank=True, null=True)),
                    ("erss_told_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "stop_reason",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("accidental_press", "Accidental press"),
                                ("fitment_issue", "Device fitment issue"),
                                ("device_fault", "Device fault"),
                                ("help_arrived", "Help arrived"),
                                ("test", "Test"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("stopped_by_erss", models.BooleanField(default=False)),
                    ("stuck_until", models.DateTimeField(blank=True, null=True)),
                    (
                        "claimed_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "device",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.device",
                        ),
                    ),
                    (
                        "erss_alert",
                        models.OneToOneField(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="ersslink.message",
                        ),
                    ),
                    (
                        "stop_command",
                        models.OneToOneField(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="tracking.command",
                        ),
                    ),
                    (
                        "test_of",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.tagging",
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="emergencies",
                            to="registry.vehicle",
                        ),
                    ),
                ],
                options={
                    "verbose_name_plural": "emergencies",
                },
            ),
            migrations.CreateModel(
                name="Policy",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "mode",
                        models.CharField(
                            choices=[
                                ("filter", "Filter and forward"),
                                ("direct", "Direct forward"),
                            ],
                            default="filter",
                            help_text="Direct forward sends every panic to ERSS as it arrives.",
                            max_length=6,
                        ),
                    ),
                    (
                        "forward_unattended",
                        models.BooleanField(
                            default=False,
                            help_text="When no console is connected, or five minutes pass without a call.",
                            verbose_name="forward unattended cases",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "control room policy",
                    "verbose_name_plural": "control room policy",
                },
            ),
            migrations.CreateModel(
                name="PushRound",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("is_running", models.BooleanField(default=False)),
                    ("last_alert_id", models.BigIntegerField(default=0)),
                ],
            ),
            migrations.CreateModel(
                name="Alert",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("acknowledged_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("overspeed", "Over speed"),
                                ("tilt", "Tilt"),
                                ("impact", "Impact"),
                                ("power_cut", "Main power removal"),
                                ("wire_cut", "Panic button wire cut"),
                                ("power_restored", "Main power restored"),
                                ("battery_low", "Battery low"),
                                ("battery_ok", "Battery charged again"),
                                ("ignition_on", "Ignition on"),
                                ("ignition_off", "Ignition off"),
                                ("box_opened", "Box opened"),
                                ("parameter_changed", "Setting changed"),
                                ("harsh_braking", "Harsh braking"),
                                ("harsh_acceleration", "Harsh acceleration"),
                                ("rash_turning", "Rash turning"),
                                ("geofence_entry", "Geofence entry"),
                                ("geofence_exit", "Geofence exit"),
                                ("geofence_overspeed", "Over speed in a zone"),
                                ("restricted_area", "In a restricted area"),
                                ("route_deviation", "Off its route"),
                                ("outside_hours", "Running outside permitted hours"),
                                ("no_data", "No data"),
                                ("custom", "Defined by a rule"),
                            ],
                            max_length=30,
                        ),
                    ),
                    ("name", models.CharField(blank=True, max_length=100)),
                    ("raised_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("first_at", models.DateTimeField()),
                    ("last_at", models.DateTimeField()),
                    ("ended_at", models.DateTimeField(blank=True, null=True)),
                    ("closed_at", models.DateTimeField(blank=True, null=True)),
                    ("count", models.PositiveIntegerField(default=1)),
                    (
                        "late",
                        models.BooleanField(
                            default=False, help_text="Known only from stored frames."
                        ),
                    ),
                    ("is_minor", models.BooleanField(db_default=False, default=False)),
                    ("lat", models.FloatField(blank=True, null=True)),
                    ("lon", models.FloatField(blank=True, null=True)),
                    ("speed_kmh", models.FloatField(blank=True, null=True)),
                    ("speed_limit_kmh", models.PositiveSmallIntegerField(blank=True, null=True)),
                    (
                        "acknowledged_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "cause",
                        models.ForeignKey(
                            blank=True,
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to="alerts.alert",
                        ),
                    ),
                    (
                        "closed_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "device",
                        models.ForeignKey(
                            blank=True,
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.device",
                        ),
                    ),
                    (
                        "geofence",
                        models.ForeignKey(
                            blank=True,
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="tracking.geofence",
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            db_index=False,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="alerts",
                            to="registry.vehicle",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="AlertNote",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("written_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("text", models.CharField(max_length=1000)),
                    (
                        "alert",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="notes",
                            to="alerts.alert",
                        ),
                    ),
                    (
                        "author",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "ordering": ["written_at", "id"],
                },
            ),
            migrations.CreateModel(
                name="CategoryLimit",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "category",
                        models.CharField(
                            choices=[
                                ("bus", "Bus"),
                                ("school_bus", "School bus"),
                                ("taxi", "Taxi"),
                                ("goods", "Goods carrier"),
                                ("other", "Other"),
                            ],
                            max_length=12,
                            unique=True,
                            verbose_name="category",
                        ),
                    ),
                    (
                        "speed_limit_kmh",
                        models.PositiveSmallIntegerField(
                            blank=True,
                            help_text="A vehicle's own limit holds where that is lower.",
                            null=True,
                            validators=[
                                django.core.validators.MinValueValidator(5),
                                django.core.validators.MaxValueValidator(200),
                            ],
                            verbose_name="speed limit (km/h)",
                        ),
                    ),
                    (
                        "hours_from",
                        models.TimeField(blank=True, null=True, verbose_name="may run from (IST)"),
                    ),
                    (
                        "hours_until",
                        models.TimeField(
                            blank=True,
                            help_text="It may be past midnight.",
                            null=True,
                            verbose_name="may run until (IST)",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "category limit",
                    "verbose_name_plural": "category limits",
                    "constraints": [
                        models.CheckConstraint(
                            condition=models.Q(
                                models.Q(("hours_from", None), ("hours_until", None)),
                                models.Q(
                                    ("hours_from__isnull", False),
                                    ("hours_until__isnull", False),
                                    models.Q(
                                        ("hours_from", models.F("hours_until")), _negated=True
                                    ),
                                ),
                                _connector="OR",
                            ),
                            name="category_hours_are_a_span",
                            violation_error_message="Give two different times, or neither.",
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="FollowedCase",
                fields=[
                    (
                        "case",
                        models.OneToOneField(
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            related_name="+",
                            serialize=False,
                            to="alerts.emergency",
                        ),
                    ),
                    ("is_on_sent", models.BooleanField(default=False)),
                ],
            ),
            migrations.CreateModel(
                name="CaseFrame",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("received_at", models.DateTimeField()),
                    ("index", models.PositiveSmallIntegerField(null=True)),
                    ("raw", models.BinaryField(null=True)),
                    ("time", models.DateTimeField()),
                    ("is_signal", models.BooleanField()),
                    ("lat", models.FloatField(null=True)),
                    ("lon", models.FloatField(null=True)),
                    ("speed_kmh", models.FloatField(null=True)),
                    (
                        "device",
                        models.ForeignKey(
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.device",
                        ),
                    ),
                    (
                        "emergency",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="frames",
                            to="alerts.emergency",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="ErssCallback",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("action", models.CharField(max_length=20)),
                    ("body", models.BinaryField()),
                    (
                        "emergency",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="callbacks",
                            to="alerts.emergency",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="Firing",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("fired_at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("waiting", "Waiting"),
                                ("told", "Told"),
                                ("untold", "Untold"),
                                ("cooling_off", "Cooling Off"),
                            ],
                            default="waiting",
                            max_length=11,
                        ),
                    ),
                    (
                        "alert",
                        models.ForeignKey(
                            db_index=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to="alerts.alert",
                        ),
                    ),
                    (
                        "raised",
                        models.OneToOneField(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="alerts.alert",
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            db_index=False,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.vehicle",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="Delivery",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "created_at",
                        models.DateTimeField(
                            default=django.utils.timezone.now, verbose_name="time"
                        ),
                    ),
                    (
                        "party",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("permit_holder", "Permit holder"),
                                ("rto", "The vehicle's RTO"),
                                ("enforcement", "Nearest enforcement unit"),
                                ("dealer", "Dealer"),
                                ("named", "Named user"),
                            ],
                            max_length=13,
                            verbose_name="role",
                        ),
                    ),
                    (
                        "name",
                        models.CharField(blank=True, max_length=310, verbose_name="recipient"),
                    ),
                    (
                        "channel",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("pop_up", "Pop-up"),
                                ("sms", "SMS"),
                                ("email", "E-mail"),
                                ("webhook", "Webhook"),
                            ],
                            max_length=7,
                            verbose_name="channel",
                        ),
                    ),
                    (
                        "address",
                        models.CharField(blank=True, max_length=254, verbose_name="address"),
                    ),
                    ("title", models.CharField(blank=True, max_length=100, verbose_name="title")),
                    ("with_position", models.BooleanField(default=False)),
                    (
                        "obstacle",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("cooling_off", "Not sent: the rule was cooling off"),
                                ("no_mobile", "Not sent: no mobile number"),
                                ("no_email", "Not sent: no e-mail address"),
                                ("no_login", "Not sent: no login that sees this vehicle"),
                                ("no_link", "Not sent: the link is not configured"),
                                ("nobody", "Not sent: there is nobody in this role"),
                                ("no_position", "Not sent: the alert has no position"),
                                ("may_not_see", "Not sent: may not see this vehicle"),
                                ("before_transfer", "Not sent: it began before the transfer"),
                                ("already_told", "Not sent: already told of this alert"),
                                (
                                    "told_anyway",
                                    "Not sent: VLTS itself texts the permit holder of this",
                                ),
                                ("switched_off", "Not sent: the rule was switched off or changed"),
                                ("too_old", "Not sent: its turn did not come in time"),
                            ],
                            max_length=15,
                            verbose_name="obstacle",
                        ),
                    ),
                    ("released_at", models.DateTimeField(blank=True, null=True)),
                    ("dismissed_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "message",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="ersslink.message",
                        ),
                    ),
                    (
                        "user",
                        models.ForeignKey(
                            blank=True,
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "firing",
                        models.ForeignKey(
                            db_constraint=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="deliveries",
                            to="alerts.firing",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "notification",
                    "verbose_name_plural": "notifications",
                },
            ),
            migrations.CreateModel(
                name="Push",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "created_at",
                        models.DateTimeField(
                            default=django.utils.timezone.now, verbose_name="made"
                        ),
                    ),
                    ("service", models.CharField(max_length=8, verbose_name="service")),
                    ("count", models.PositiveSmallIntegerField(verbose_name="objects")),
                    ("oldest_at", models.DateTimeField()),
                    (
                        "accepted_at",
                        models.DateTimeField(
                            blank=True, db_index=True, null=True, verbose_name="accepted"
                        ),
                    ),
                    (
                        "message",
                        models.OneToOneField(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="ersslink.message",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "common layer push",
                    "verbose_name_plural": "common layer pushes",
                },
            ),
            migrations.CreateModel(
                name="Referral",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("sender", models.BigIntegerField()),
                    ("reference", models.CharField(max_length=100)),
                    ("centre", models.CharField(max_length=100)),
                    ("centre_phone", models.CharField(max_length=10)),
                    ("received_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("plate", models.CharField(blank=True, max_length=11)),
                    ("contacts", models.JSONField(default=list)),
                    ("remarks", models.JSONField(default=list)),
                    (
                        "case",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="referrals",
                            to="alerts.emergency",
                        ),
                    ),
                ],
                options={
                    "ordering": ["id"],
                },
            ),
            migrations.CreateModel(
                name="Rule",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=100, unique=True, verbose_name="name")),
                    ("is_active", models.BooleanField(default=True, verbose_name="switched on")),
                    (
                        "event",
                        models.CharField(
                            choices=[
                                ("overspeed", "Over speed"),
                                ("tilt", "Tilt"),
                                ("impact", "Impact"),
                                ("power_cut", "Main power removal"),
                                ("wire_cut", "Panic button wire cut"),
                                ("power_restored", "Main power restored"),
                                ("battery_low", "Battery low"),
                                ("battery_ok", "Battery charged again"),
                                ("ignition_on", "Ignition on"),
                                ("ignition_off", "Ignition off"),
                                ("box_opened", "Box opened"),
                                ("parameter_changed", "Setting changed"),
                                ("harsh_braking", "Harsh braking"),
                                ("harsh_acceleration", "Harsh acceleration"),
                                ("rash_turning", "Rash turning"),
                                ("geofence_entry", "Geofence entry"),
                                ("geofence_exit", "Geofence exit"),
                                ("geofence_overspeed", "Over speed in a zone"),
                                ("restricted_area", "In a restricted area"),
                                ("route_deviation", "Off its route"),
                                ("outside_hours", "Running outside permitted hours"),
                                ("no_data", "No data"),
                                ("custom", "Defined by a rule"),
                            ],
                            max_length=30,
                            verbose_name="event",
                        ),
                    ),
                    (
                        "raises_alert",
                        models.BooleanField(
                            default=False,
                            help_text="It is listed beside the alert that caused it. Otherwise the rule only tells.",
                            verbose_name="raise an alert of this name",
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
                        "office_ids",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.BigIntegerField(), blank=True, default=list, size=None
                        ),
                    ),
                    (
                        "speed_above_kmh",
                        models.PositiveIntegerField(
                            blank=True,
                            null=True,
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(250),
                            ],
                            verbose_name="speed above (km/h)",
                        ),
                    ),
                    (
                        "lasting_minutes",
                        models.PositiveIntegerField(
                            blank=True,
                            null=True,
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(43200),
                            ],
                            verbose_name="lasting at least (minutes)",
                        ),
                    ),
                    (
                        "count_at_least",
                        models.PositiveIntegerField(
                            blank=True,
                            help_text="How many reports the one alert has had.",
                            null=True,
                            validators=[
                                django.core.validators.MinValueValidator(1),
                                django.core.validators.MaxValueValidator(100000),
                            ],
                            verbose_name="count at least",
                        ),
                    ),
                    (
                        "hours_from",
                        models.TimeField(blank=True, null=True, verbose_name="from (IST)"),
                    ),
                    (
                        "hours_until",
                        models.TimeField(blank=True, null=True, verbose_name="until (IST)"),
                    ),
                    (
                        "weekdays",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.PositiveSmallIntegerField(),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    (
                        "includes_late",
                        models.BooleanField(
                            default=False,
                            help_text="Those known only from stored frames, perhaps hours afterwards.",
                            verbose_name="late alerts too",
                        ),
                    ),
                    (
                        "parties",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(
                                choices=[
                                    ("permit_holder", "Permit holder"),
                                    ("rto", "The vehicle's RTO"),
                                    ("enforcement", "Nearest enforcement unit"),
                                    ("dealer", "Dealer"),
                                    ("named", "Named user"),
                                ],
                                max_length=13,
                            ),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    (
                        "channels",
                        django.contrib.postgres.fields.ArrayField(
                            base_field=models.CharField(
                                choices=[
                                    ("pop_up", "Pop-up"),
                                    ("sms", "SMS"),
                                    ("email", "E-mail"),
                                    ("webhook", "Webhook"),
                                ],
                                max_length=7,
                            ),
                            blank=True,
                            default=list,
                            size=None,
                        ),
                    ),
                    (
                        "cooling_off_minutes",
                        models.PositiveIntegerField(
                            default=30,
                            help_text="After telling of a vehicle, the rule says no more of it for this long.",
                            validators=[django.core.validators.MaxValueValidator(43200)],
                            verbose_name="cooling-off time (minutes)",
                        ),
                    ),
                    (
                        "geofence",
                        models.ForeignKey(
                            blank=True,
                            help_text="The alert is about this geofence, or began inside it.",
                            null=True,
                            on_delete=alerts.models.rules.switch_off,
                            related_name="+",
                            to="tracking.geofence",
                        ),
                    ),
                    (
                        "users",
                        models.ManyToManyField(
                            blank=True,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                            verbose_name="named users",
                        ),
                    ),
                    (
                        "webhook",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="ersslink.webhook",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "alert rule",
                    "verbose_name_plural": "alert rules",
                    "ordering": ["name"],
                },
            ),
            migrations.AddField(
                model_name="firing",
                name="rule",
                field=models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="firings",
                    to="alerts.rule",
                ),
            ),
            migrations.CreateModel(
                name="Step",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("opened", "Opened"),
                                ("pressed_again", "Pressed Again"),
                                ("stored_signal", "Stored Signal"),
                                ("critical_alert", "Critical Alert"),
                                ("device_off", "Device Off"),
                                ("claimed", "Claimed"),
                                ("released", "Released"),
                                ("reassigned", "Reassigned"),
                                ("claim_idle", "Claim Idle"),
                                ("escalated", "Escalated"),
                                ("call_answered", "Call Answered"),
                                ("call_unanswered", "Call Unanswered"),
                                ("note", "Note"),
                                ("forwarding", "Forwarding"),
                                ("forward_failed", "Forward Failed"),
                                ("forwarded", "Forwarded"),
                                ("handed_over", "Handed Over"),
                                ("recalled", "Recalled"),
                                ("erss_report", "Erss Report"),
                                ("stop_initiated", "Stop Initiated"),
                                ("stop_sent", "Stop Sent"),
                                ("stop_withdrawn", "Stop Withdrawn"),
                                ("closed", "Closed"),
                                ("dossier_issued", "Dossier Issued"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("text", models.CharField(max_length=1000)),
                    ("actor_name", models.CharField(blank=True, max_length=310)),
                    ("callback_id", models.CharField(blank=True, max_length=64)),
                    (
                        "actor",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "emergency",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="timeline",
                            to="alerts.emergency",
                        ),
                    ),
                ],
                options={
                    "ordering": ["id"],
                },
            ),
            migrations.CreateModel(
                name="StoredTrail",
                fields=[
                    (
                        "pk",
                        models.CompositePrimaryKey(
                            "vehicle_id",
                            "kind",
                            "fence_id",
                            blank=True,
                            editable=False,
                            primary_key=True,
                            serialize=False,
                        ),
                    ),
                    ("vehicle_id", models.BigIntegerField()),
                    ("kind", models.CharField(max_length=30)),
                    ("fence_id", models.BigIntegerField()),
                    ("fence_stamp", models.BigIntegerField()),
                    ("needs", models.SmallIntegerField()),
                    ("runs", models.BinaryField()),
                    ("touched_at", models.DateTimeField()),
                ],
                options={
                    "indexes": [
                        models.Index(
                            condition=models.Q(("needs__gt", 0)),
                            fields=["vehicle_id"],
                            name="trails_followed",
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="StrayPanic",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("acknowledged_at", models.DateTimeField(blank=True, null=True)),
                    ("imei", models.CharField(blank=True, max_length=15, verbose_name="IMEI")),
                    ("peer", models.CharField(max_length=64, verbose_name="from")),
                    ("claimed_plate", models.CharField(blank=True, max_length=32)),
                    ("first_at", models.DateTimeField()),
                    ("last_at", models.DateTimeField()),
                    ("count", models.PositiveIntegerField(default=1)),
                    ("lat", models.FloatField(blank=True, null=True)),
                    ("lon", models.FloatField(blank=True, null=True)),
                    ("raw", models.BinaryField()),
                    (
                        "acknowledged_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "verbose_name": "panic from an unknown device",
                    "verbose_name_plural": "panics from unknown devices",
                },
            ),
            migrations.CreateModel(
                name="UnreadSpan",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("table", models.CharField(max_length=40)),
                    ("first_id", models.BigIntegerField()),
                    ("last_id", models.BigIntegerField()),
                    ("noted_at", models.DateTimeField(default=django.utils.timezone.now)),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(fields=("table", "first_id"), name="spans_in_order")
                    ],
                },
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(fields=["first_at", "id"], name="alerts_by_time"),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(fields=["vehicle", "first_at"], name="alerts_of_vehicle"),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(fields=["kind", "first_at"], name="alerts_of_kind"),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("acknowledged_at", None)),
                    fields=["first_at"],
                    name="alerts_waiting",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("acknowledged_at__isnull", False), ("closed_at", None)),
                    fields=["first_at"],
                    name="alerts_in_hand",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("closed_at", None)),
                    fields=["first_at"],
                    name="alerts_unclosed",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("late", True)), fields=["first_at"], name="alerts_late"
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(
                        ("acknowledged_at", None),
                        ("is_minor", False),
                        ("kind__in", ["impact", "overspeed", "power_cut", "tilt", "wire_cut"]),
                    ),
                    fields=["id"],
                    name="alerts_critical",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("ended_at", None)),
                    fields=["vehicle"],
                    name="alerts_ongoing",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("cause__isnull", False)),
                    fields=["cause"],
                    name="alerts_caused",
                ),
            ),
            migrations.AddIndex(
                model_name="alert",
                index=models.Index(
                    condition=models.Q(("geofence__isnull", False)),
                    fields=["geofence"],
                    name="alerts_of_geofence",
                ),
            ),
            migrations.AddIndex(
                model_name="emergency",
                index=models.Index(fields=["opened_at"], name="cases_by_opening"),
            ),
            migrations.AddIndex(
                model_name="emergency",
                index=models.Index(fields=["closed_at"], name="cases_by_closure"),
            ),
            migrations.AddIndex(
                model_name="emergency",
                index=models.Index(
                    condition=models.Q(("stuck_until__isnull", False)),
                    fields=["vehicle"],
                    name="stuck_cases",
                ),
            ),
            migrations.AddConstraint(
                model_name="emergency",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("closed_at", None)),
                    fields=("vehicle",),
                    name="one_open_case",
                ),
            ),
            migrations.AddConstraint(
                model_name="emergency",
                constraint=models.CheckConstraint(
                    condition=models.Q(
                        models.Q(("closed_at__isnull", False), ("state", "closed")),
                        models.Q(models.Q(("state", "closed"), _negated=True), ("closed_at", None)),
                        _connector="OR",
                    ),
                    name="closed_cases_say_when",
                ),
            ),
            migrations.AddConstraint(
                model_name="caseframe",
                constraint=models.UniqueConstraint(
                    fields=("device", "received_at", "index"), name="each_report_counts_once"
                ),
            ),
            migrations.AddIndex(
                model_name="delivery",
                index=models.Index(
                    condition=models.Q(("obstacle", ""), ("released_at", None)),
                    fields=["channel", "id"],
                    name="deliveries_queued",
                ),
            ),
            migrations.AddIndex(
                model_name="delivery",
                index=models.Index(
                    condition=models.Q(("channel", "sms")),
                    fields=["released_at"],
                    name="texts_released",
                ),
            ),
            migrations.AddIndex(
                model_name="delivery",
                index=models.Index(
                    condition=models.Q(("dismissed_at", None), ("user__isnull", False)),
                    fields=["user", "created_at"],
                    name="pop_ups_waiting",
                ),
            ),
            migrations.AddConstraint(
                model_name="referral",
                constraint=models.UniqueConstraint(
                    fields=("sender", "reference"), name="each_referral_once"
                ),
            ),
            migrations.AddIndex(
                model_name="firing",
                index=models.Index(
                    condition=models.Q(("state", "waiting")), fields=["id"], name="firings_waiting"
                ),
            ),
            migrations.AddIndex(
                model_name="firing",
                index=models.Index(
                    fields=["rule", "fired_at"], include=("state",), name="firings_of_rule"
                ),
            ),
            migrations.AddIndex(
                model_name="firing",
                index=models.Index(
                    condition=models.Q(("state", "told")),
                    fields=["vehicle", "fired_at"],
                    name="firings_told",
                ),
            ),
            migrations.AddConstraint(
                model_name="firing",
                constraint=models.UniqueConstraint(
                    fields=("alert", "rule"), name="rules_fire_once"
                ),
            ),
            migrations.AddIndex(
                model_name="straypanic",
                index=models.Index(fields=["imei", "last_at"], name="strays_of_imei"),
            ),
        ),
    ]
