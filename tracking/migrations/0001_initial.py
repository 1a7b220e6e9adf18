import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

# Django cannot declare a partitioned table, so the plain one is swapped for its twin while empty.
PARTITION_POSITIONS = """
    ALTER TABLE tracking_position RENAME TO tracking_position_plain;
    CREATE TABLE tracking_position (LIKE tracking_position_plain) PARTITION BY RANGE (time);
    DROP TABLE tracking_position_plain;
    ALTER TABLE tracking_position ADD PRIMARY KEY (device_id, time, event, fingerprint);
"""


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DeviceStatus",
            fields=[
                (
                    "device",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="status",
                        serialize=False,
                        to="registry.device",
                    ),
                ),
                ("last_contact_at", models.DateTimeField()),
                (
                    "transport",
                    models.CharField(
                        choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")], max_length=4
                    ),
                ),
                ("peer", models.CharField(max_length=64, verbose_name="from")),
                ("last_fix_at", models.DateTimeField(null=True)),
                ("main_power", models.BooleanField(null=True)),
                ("main_volts", models.FloatField(null=True)),
                ("battery_volts", models.FloatField(null=True)),
                ("battery_percent", models.SmallIntegerField(null=True)),
                ("signal", models.SmallIntegerField(null=True)),
                ("firmware", models.CharField(blank=True, max_length=32)),
                ("wire_cut_at", models.DateTimeField(null=True)),
                ("bad_checksum_at", models.DateTimeField(null=True)),
                ("clock_shift_s", models.IntegerField(default=0)),
            ],
            options={
                "verbose_name_plural": "device statuses",
            },
        ),
        migrations.CreateModel(
            name="District",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("boundary", models.JSONField(help_text="A GeoJSON polygon in WGS 84.")),
                ("credit", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="JournalCheckpoint",
            fields=[
                ("journal", models.UUIDField(primary_key=True, serialize=False)),
                ("position", models.BigIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="LatestPosition",
            fields=[
                (
                    "vehicle",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="position",
                        serialize=False,
                        to="registry.vehicle",
                    ),
                ),
                ("time", models.DateTimeField()),
                ("received_at", models.DateTimeField()),
                ("lat", models.FloatField()),
                ("lon", models.FloatField()),
                ("speed_kmh", models.FloatField(null=True)),
                ("heading", models.FloatField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="RejectedFrame",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_at", models.DateTimeField()),
                (
                    "transport",
                    models.CharField(
                        choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")], max_length=4
                    ),
                ),
                ("peer", models.CharField(max_length=64, verbose_name="from")),
                ("imei", models.CharField(blank=True, max_length=15, verbose_name="IMEI")),
                ("reason", models.CharField(max_length=200)),
                ("raw", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Town",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "population",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="Where labels would collide on the map, the larger town keeps its own.",
                    ),
                ),
                ("credit", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Position",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "device_id",
                        "time",
                        "event",
                        "fingerprint",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("time", models.DateTimeField()),
                ("event", models.CharField(blank=True, max_length=20)),
                ("fingerprint", models.BigIntegerField()),
                ("received_at", models.DateTimeField()),
                ("stated_time", models.DateTimeField(null=True)),
                ("time_suspect", models.BooleanField()),
                ("fix", models.BooleanField(null=True)),
                ("lat", models.FloatField(null=True)),
                ("lon", models.FloatField(null=True)),
                ("speed_kmh", models.FloatField(null=True)),
                ("heading", models.FloatField(null=True)),
                ("altitude_m", models.FloatField(null=True)),
                ("satellites", models.SmallIntegerField(null=True)),
                ("ignition", models.BooleanField(null=True)),
                ("main_power", models.BooleanField(null=True)),
                ("emergency", models.BooleanField(null=True)),
                ("stored", models.BooleanField()),
                ("checksum_ok", models.BooleanField(null=True)),
                (
                    "device",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.device",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Command",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(choices=[("stop_emergency", "Stop emergency")], max_length=20),
                ),
                ("text", models.CharField(max_length=2600)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("sent", "Sent"),
                            ("confirmed", "Confirmed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sms_due_at", models.DateTimeField(blank=True, null=True)),
                ("link_attempts", models.PositiveIntegerField(default=0)),
                ("sms_attempts", models.PositiveIntegerField(default=0)),
                (
                    "sent_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="first sent at"),
                ),
                (
                    "sent_by",
                    models.CharField(
                        blank=True,
                        choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")],
                        max_length=4,
                        verbose_name="last sent by",
                    ),
                ),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "created_by",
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
                        related_name="commands",
                        to="registry.device",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("state__in", ["queued", "sent"])),
                        fields=["kind", "due_at"],
                        name="commands_unfinished",
                    )
                ],
            },
        ),
        migrations.RunSQL(PARTITION_POSITIONS, migrations.RunSQL.noop),
    ]
