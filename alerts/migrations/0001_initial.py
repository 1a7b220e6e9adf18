import uuid

import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("ersslink", "0001_initial"),
        ("registry", "0001_initial"),
        ("tracking", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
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
                        choices=[("filter", "Filter and forward"), ("direct", "Direct forward")],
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
            name="Emergency",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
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
                    models.BooleanField(default=False, help_text="Known only from stored frames."),
                ),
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
            options={
                "indexes": [
                    models.Index(fields=["vehicle", "last_at"], name="alerts_of_vehicle"),
                    models.Index(
                        condition=models.Q(("acknowledged_at", None)),
                        fields=["last_at"],
                        name="alerts_waiting",
                    ),
                ],
            },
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
                condition=models.Q(("closed_at", None)), fields=("vehicle",), name="one_open_case"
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
            model_name="straypanic",
            index=models.Index(fields=["imei", "last_at"], name="strays_of_imei"),
        ),
    ]
