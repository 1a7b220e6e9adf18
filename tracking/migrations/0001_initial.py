import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import registry.fields
import tracking.models.firmware
from registry.first_tables import CreateFirstTables

# Django cannot declare a partitioned table, so the plain one is swapped for its twin while empty.
PARTITION_POSITIONS = """
    ALTER TABLE tracking_position RENAME TO tracking_position_plain;
    CREATE TABLE tracking_position (LIKE tracking_position_plain) PARTITION BY RANGE (time);
    DROP TABLE tracking_position_plain;
    ALTER TABLE tracking_position ADD PRIMARY KEY (device_id, time, event, fingerprint);
"""
# Rows that are rewritten all day need room on their own page, or each write adds to the index.
# Compressing a batch would cost ingest more than writing it.
TUNE_STORAGE = """
    ALTER TABLE tracking_latestposition SET (fillfactor = 50);
    ALTER TABLE tracking_devicestatus SET (fillfactor = 50);
    ALTER TABLE tracking_daysummary SET (fillfactor = 50);
    ALTER TABLE tracking_positionbatch ALTER COLUMN packed SET STORAGE EXTERNAL;
"""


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
                name="ArchiveFile",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "kind",
                        models.CharField(
                            choices=[("positions", "Positions"), ("alerts", "Alerts")],
                            max_length=10,
                            verbose_name="kind",
                        ),
                    ),
                    ("day", models.DateField(db_index=True, verbose_name="day")),
                    ("name", models.CharField(max_length=200, unique=True, verbose_name="name")),
                    ("lowest_id", models.BigIntegerField()),
                    ("highest_id", models.BigIntegerField()),
                    ("rows", models.BigIntegerField(verbose_name="rows")),
                    ("size", models.BigIntegerField(verbose_name="bytes")),
                    ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                    (
                        "written_at",
                        models.DateTimeField(
                            default=django.utils.timezone.now, verbose_name="written at"
                        ),
                    ),
                ],
                options={
                    "verbose_name": "archive file",
                    "verbose_name_plural": "archive files",
                },
            ),
            migrations.CreateModel(
                name="BatchCursor",
                fields=[
                    ("job", models.CharField(max_length=30, primary_key=True, serialize=False)),
                    ("batch_id", models.BigIntegerField(default=0)),
                ],
            ),
            migrations.CreateModel(
                name="DeviceProfile",
                fields=[
                    (
                        "model",
                        models.OneToOneField(
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            related_name="profile",
                            serialize=False,
                            to="registry.devicemodel",
                        ),
                    ),
                    ("alert_ids", models.JSONField(blank=True, default=dict)),
                    (
                        "clock",
                        models.CharField(
                            blank=True,
                            choices=[("", "As its protocol says"), ("utc", "UTC"), ("ist", "IST")],
                            max_length=3,
                        ),
                    ),
                    (
                        "checksum",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("", "Find out from its frames"),
                                ("none", "None"),
                                ("xor8", "XOR-8"),
                                ("sum8", "8-bit sum"),
                                ("sum16", "16-bit sum"),
                                ("crc8", "CRC-8"),
                                ("crc16_kermit", "CRC-16/KERMIT"),
                                ("crc32", "CRC-32"),
                                ("crc32_mpeg2", "CRC-32/MPEG-2"),
                            ],
                            max_length=30,
                        ),
                    ),
                    ("login_reply", models.CharField(blank=True, max_length=160)),
                    ("health_reply", models.CharField(blank=True, max_length=160)),
                    ("report_reply", models.CharField(blank=True, max_length=160)),
                    (
                        "separator",
                        models.CharField(blank=True, help_text="If not a comma.", max_length=1),
                    ),
                    ("report_fields", models.JSONField(blank=True, default=list)),
                    (
                        "stop_wording",
                        models.CharField(
                            default="SET EO",
                            help_text="Ends an emergency.",
                            max_length=160,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[ -~]*\\Z", "Use printable ASCII characters only."
                                )
                            ],
                        ),
                    ),
                    (
                        "set_wording",
                        models.CharField(
                            default="SET {parameters}",
                            help_text="Such as SL:60,UR:20.",
                            max_length=160,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[ -~]*\\Z", "Use printable ASCII characters only."
                                ),
                                django.core.validators.RegexValidator(
                                    "\\{parameters\\}", "This must hold {parameters}."
                                ),
                            ],
                        ),
                    ),
                    (
                        "get_wording",
                        models.CharField(
                            default="GET {parameters}",
                            help_text="Such as SL,UR.",
                            max_length=160,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[ -~]*\\Z", "Use printable ASCII characters only."
                                ),
                                django.core.validators.RegexValidator(
                                    "\\{parameters\\}", "This must hold {parameters}."
                                ),
                            ],
                        ),
                    ),
                    (
                        "clear_wording",
                        models.CharField(
                            default="CLR {parameters}",
                            help_text="Such as SL,UR.",
                            max_length=160,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[ -~]*\\Z", "Use printable ASCII characters only."
                                ),
                                django.core.validators.RegexValidator(
                                    "\\{parameters\\}", "This must hold {parameters}."
                                ),
                            ],
                        ),
                    ),
                    (
                        "firmware_wording",
                        models.CharField(
                            blank=True,
                            default="",
                            help_text="Starts an update. It may hold {url}, {version}, {size} and {sha256}.",
                            max_length=160,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[ -~]*\\Z", "Use printable ASCII characters only."
                                )
                            ],
                        ),
                    ),
                ],
            ),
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
                            choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")],
                            max_length=4,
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
                name="DeviceWatch",
                fields=[
                    (
                        "device",
                        models.OneToOneField(
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            related_name="watch",
                            serialize=False,
                            to="registry.device",
                        ),
                    ),
                    ("check_due_at", models.DateTimeField(db_index=True)),
                    ("silence_told_at", models.DateTimeField(blank=True, null=True)),
                ],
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
                name="FrameWatch",
                fields=[
                    (
                        "device",
                        models.OneToOneField(
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            related_name="+",
                            serialize=False,
                            to="registry.device",
                        ),
                    ),
                    ("until", models.DateTimeField()),
                ],
            ),
            migrations.CreateModel(
                name="HistoryDay",
                fields=[
                    (
                        "day",
                        models.DateField(primary_key=True, serialize=False, verbose_name="day"),
                    ),
                    ("next_device", models.BigIntegerField(null=True)),
                    ("packed_at", models.DateTimeField(null=True, verbose_name="compacted at")),
                    ("archived_at", models.DateTimeField(null=True, verbose_name="archived at")),
                    ("positions", models.BigIntegerField(default=0)),
                    ("packed_bytes", models.BigIntegerField(default=0)),
                ],
                options={
                    "verbose_name": "day of positions",
                    "verbose_name_plural": "days of positions",
                },
            ),
            migrations.CreateModel(
                name="IngestHeartbeat",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("beat_at", models.DateTimeField()),
                ],
            ),
            migrations.CreateModel(
                name="JournalCheckpoint",
                fields=[
                    ("journal", models.UUIDField(primary_key=True, serialize=False)),
                    ("position", models.BigIntegerField(default=0)),
                    ("live_position", models.BigIntegerField(default=0)),
                ],
            ),
            migrations.CreateModel(
                name="LastPanic",
                fields=[
                    (
                        "device",
                        models.OneToOneField(
                            db_constraint=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            primary_key=True,
                            related_name="last_panic",
                            serialize=False,
                            to="registry.device",
                        ),
                    ),
                    ("heard_at", models.DateTimeField()),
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
                name="PositionBatch",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("stored_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("version", models.PositiveSmallIntegerField()),
                    ("packed", models.BinaryField()),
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
                            choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")],
                            max_length=4,
                        ),
                    ),
                    ("peer", models.CharField(max_length=64, verbose_name="from")),
                    ("imei", models.CharField(blank=True, max_length=15, verbose_name="IMEI")),
                    ("reason", models.CharField(max_length=200)),
                    ("raw", models.BinaryField()),
                ],
            ),
            migrations.CreateModel(
                name="RetentionJob",
                fields=[
                    (
                        "name",
                        models.CharField(
                            max_length=40, primary_key=True, serialize=False, verbose_name="job"
                        ),
                    ),
                    ("cursor", models.BigIntegerField(default=0)),
                    ("rests_until", models.DateTimeField(null=True)),
                    ("succeeded_at", models.DateTimeField(null=True, verbose_name="last ran well")),
                    (
                        "failures",
                        models.PositiveIntegerField(default=0, verbose_name="failures in a row"),
                    ),
                    (
                        "last_error",
                        models.CharField(blank=True, max_length=300, verbose_name="last error"),
                    ),
                ],
                options={
                    "verbose_name": "retention job",
                    "verbose_name_plural": "retention jobs",
                },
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
                name="DaySummary",
                fields=[
                    (
                        "pk",
                        models.CompositePrimaryKey(
                            "vehicle_id",
                            "day",
                            blank=True,
                            editable=False,
                            primary_key=True,
                            serialize=False,
                        ),
                    ),
                    ("day", models.DateField(db_index=True)),
                    ("reports", models.PositiveIntegerField(default=0)),
                    ("reports_with_fix", models.PositiveIntegerField(default=0)),
                    ("first_at", models.DateTimeField()),
                    ("last_at", models.DateTimeField()),
                    ("reporting_s", models.PositiveIntegerField(default=0)),
                    ("distance_m", models.FloatField(default=0)),
                    ("moving_s", models.PositiveIntegerField(default=0)),
                    ("trips", models.PositiveSmallIntegerField(default=0)),
                    ("top_speed_kmh", models.FloatField(default=0)),
                    ("carried", models.BinaryField(default=b"")),
                    ("waiting", models.BinaryField(default=b"")),
                    ("redone_at_batch", models.BigIntegerField(default=0)),
                    (
                        "vehicle",
                        models.ForeignKey(
                            db_constraint=False,
                            db_index=False,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="days",
                            to="registry.vehicle",
                        ),
                    ),
                ],
                options={
                    "verbose_name_plural": "day summaries",
                },
            ),
            migrations.CreateModel(
                name="Dispatch",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("stop_emergency", "Stop emergency"),
                                ("set", "Change settings"),
                                ("get", "Read settings"),
                                ("clear", "Reset settings"),
                                ("geofence", "Upload geofences"),
                                ("firmware", "Update firmware"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("parameters", models.JSONField(blank=True, default=dict)),
                    ("summary", models.CharField(max_length=600)),
                    ("audience", models.CharField(max_length=600)),
                    ("device_count", models.PositiveIntegerField(default=0)),
                    (
                        "route",
                        models.CharField(
                            choices=[
                                ("link", "The device's own connection only"),
                                ("any", "Its own connection, then SMS"),
                                ("sms", "SMS only"),
                            ],
                            max_length=4,
                        ),
                    ),
                    ("waits_out_emergencies", models.BooleanField(default=False)),
                    ("for_test_devices_only", models.BooleanField(default=False)),
                    ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("expires_at", models.DateTimeField(db_index=True)),
                    ("withdrawn_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "created_by",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "withdrawn_by",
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
                    "verbose_name_plural": "dispatches",
                },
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
                        models.CharField(
                            choices=[
                                ("stop_emergency", "Stop emergency"),
                                ("set", "Change settings"),
                                ("get", "Read settings"),
                                ("clear", "Reset settings"),
                                ("geofence", "Upload geofences"),
                                ("firmware", "Update firmware"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("text", models.CharField(blank=True, max_length=2600)),
                    (
                        "read_back",
                        models.CharField(
                            blank=True, max_length=200, verbose_name="asks for the version with"
                        ),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("waiting", "Waiting its turn"),
                                ("queued", "Queued"),
                                ("sent", "Sent"),
                                ("confirmed", "Confirmed"),
                                ("expired", "Expired"),
                                ("failed", "Failed"),
                                ("withdrawn", "Withdrawn"),
                            ],
                            default="queued",
                            max_length=10,
                        ),
                    ),
                    ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("expires_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "due_at",
                        models.DateTimeField(
                            blank=True, default=django.utils.timezone.now, null=True
                        ),
                    ),
                    ("sms_due_at", models.DateTimeField(blank=True, null=True)),
                    ("link_attempts", models.PositiveIntegerField(default=0)),
                    ("sms_attempts", models.PositiveIntegerField(default=0)),
                    (
                        "tried_at",
                        models.DateTimeField(blank=True, null=True, verbose_name="first tried at"),
                    ),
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
                        "reported",
                        models.JSONField(
                            blank=True, default=dict, verbose_name="values that the device reported"
                        ),
                    ),
                    ("outcome", models.CharField(blank=True, max_length=300)),
                    (
                        "created_by",
                        models.ForeignKey(
                            blank=True,
                            db_constraint=False,
                            db_index=False,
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
                    (
                        "dispatch",
                        models.ForeignKey(
                            blank=True,
                            db_constraint=False,
                            db_index=False,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="commands",
                            to="tracking.dispatch",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="FirmwareRelease",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "version",
                        models.CharField(
                            max_length=32,
                            validators=[
                                django.core.validators.RegexValidator(
                                    "\\A[A-Za-z0-9][A-Za-z0-9._-]*\\Z",
                                    "A version holds letters, digits, dots, _ and - only.",
                                )
                            ],
                        ),
                    ),
                    ("notes", models.CharField(blank=True, max_length=500)),
                    ("file", models.FileField(upload_to="firmware")),
                    ("file_name", models.CharField(max_length=100)),
                    ("size", models.PositiveIntegerField(verbose_name="size in bytes")),
                    ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                    (
                        "token",
                        models.CharField(
                            default=tracking.models.firmware.new_token,
                            editable=False,
                            max_length=32,
                            unique=True,
                        ),
                    ),
                    ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "model",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="releases",
                            to="registry.devicemodel",
                        ),
                    ),
                    (
                        "uploaded_by",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
            ),
            migrations.AddField(
                model_name="dispatch",
                name="release",
                field=models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="rollouts",
                    to="tracking.firmwarerelease",
                ),
            ),
            migrations.CreateModel(
                name="Geofence",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=100, verbose_name="name")),
                    (
                        "shape",
                        models.CharField(
                            choices=[
                                ("circle", "Point with radius"),
                                ("area", "Area"),
                                ("route", "Route corridor"),
                            ],
                            max_length=6,
                            verbose_name="shape",
                        ),
                    ),
                    ("geometry", models.JSONField(verbose_name="geometry")),
                    (
                        "reach_m",
                        models.PositiveIntegerField(
                            default=0,
                            help_text="A circle's radius, or how far a corridor reaches to each side of its line.",
                            verbose_name="reach (m)",
                        ),
                    ),
                    (
                        "purpose",
                        models.CharField(
                            choices=[
                                ("zone", "Zone: watch who enters, leaves or speeds"),
                                ("restricted", "Restricted: vehicles must stay out"),
                                ("permitted", "Permitted: vehicles must stay within"),
                            ],
                            default="zone",
                            max_length=10,
                            verbose_name="purpose",
                        ),
                    ),
                    ("on_entry", models.BooleanField(default=False, verbose_name="alert on entry")),
                    ("on_exit", models.BooleanField(default=False, verbose_name="alert on exit")),
                    (
                        "speed_limit_kmh",
                        models.PositiveSmallIntegerField(
                            blank=True,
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
                        models.TimeField(blank=True, null=True, verbose_name="from (IST)"),
                    ),
                    (
                        "hours_until",
                        models.TimeField(blank=True, null=True, verbose_name="until (IST)"),
                    ),
                    (
                        "all_vehicles",
                        models.BooleanField(default=False, verbose_name="all vehicles"),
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
                            verbose_name="categories",
                        ),
                    ),
                    ("is_active", models.BooleanField(default=True, verbose_name="switched on")),
                    ("updated_at", models.DateTimeField(auto_now=True)),
                    ("west", models.FloatField(default=-180, editable=False)),
                    ("south", models.FloatField(default=-90, editable=False)),
                    ("east", models.FloatField(default=180, editable=False)),
                    ("north", models.FloatField(default=90, editable=False)),
                    ("sketch", models.JSONField(blank=True, editable=False, null=True)),
                    (
                        "made_by",
                        models.ForeignKey(
                            blank=True,
                            editable=False,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "permits",
                        models.ManyToManyField(
                            blank=True, related_name="geofences", to="registry.permit"
                        ),
                    ),
                    (
                        "vehicles",
                        models.ManyToManyField(
                            blank=True, related_name="geofences", to="registry.vehicle"
                        ),
                    ),
                ],
                options={
                    "ordering": ["name"],
                },
            ),
            migrations.CreateModel(
                name="HealthCheck",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("activation", "Activation"),
                                ("health_check", "Health check"),
                            ],
                            max_length=12,
                        ),
                    ),
                    ("code", models.CharField(max_length=16)),
                    ("sent_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("answered_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "device",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="health_checks",
                            to="registry.device",
                        ),
                    ),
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
                ],
            ),
            migrations.CreateModel(
                name="HistoryLook",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("username", models.CharField(db_index=True, max_length=150)),
                    ("role", models.CharField(max_length=12)),
                    (
                        "imei",
                        models.CharField(
                            blank=True,
                            db_index=True,
                            max_length=15,
                            verbose_name="asked for by IMEI",
                        ),
                    ),
                    ("start", models.DateTimeField(verbose_name="from")),
                    ("end", models.DateTimeField(verbose_name="to")),
                    ("how", models.CharField(max_length=60)),
                    (
                        "user",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.vehicle",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "look at history",
                    "verbose_name_plural": "looks at history",
                },
            ),
            migrations.CreateModel(
                name="LabRun",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("imei", models.CharField(max_length=15, verbose_name="IMEI")),
                    (
                        "protocol",
                        models.CharField(
                            choices=[
                                ("comma", "Comma-separated, over TCP"),
                                ("fixed_width", "Fixed-width (vltdata)"),
                            ],
                            max_length=12,
                        ),
                    ),
                    ("firmware", models.CharField(blank=True, max_length=32)),
                    ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("ended_at", models.DateTimeField(blank=True, null=True)),
                    ("last_frame_at", models.DateTimeField(blank=True, null=True)),
                    ("frames", models.PositiveBigIntegerField(default=0)),
                    ("unchecked_frames", models.PositiveBigIntegerField(default=0)),
                    ("unlisted_departures", models.PositiveBigIntegerField(default=0)),
                    ("packets", models.JSONField(default=dict)),
                    ("events", models.JSONField(default=dict)),
                    (
                        "device",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="lab_runs",
                            to="registry.device",
                        ),
                    ),
                    (
                        "model",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="lab_runs",
                            to="registry.devicemodel",
                        ),
                    ),
                    (
                        "started_by",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="LabDeparture",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("packet", models.CharField(max_length=20)),
                    ("field", models.CharField(max_length=60)),
                    ("problem", models.CharField(max_length=300)),
                    ("count", models.PositiveBigIntegerField(default=0)),
                    ("first_at", models.DateTimeField()),
                    ("sample", models.BinaryField()),
                    (
                        "run",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="departures",
                            to="tracking.labrun",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="LabTrial",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("get", "Read a setting (GET)"),
                                ("set", "Change a setting (SET)"),
                                ("clear", "Clear a setting (CLR)"),
                                ("stop", "Stop an emergency"),
                                ("activation", "Activation (ACTV)"),
                                ("health_check", "Health check (HCHK)"),
                            ],
                            max_length=12,
                        ),
                    ),
                    ("sent_at", models.DateTimeField()),
                    ("acknowledged_at", models.DateTimeField(null=True)),
                    (
                        "command",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="tracking.command",
                        ),
                    ),
                    (
                        "health_check",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="tracking.healthcheck",
                        ),
                    ),
                    (
                        "run",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="trials",
                            to="tracking.labrun",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="LateMark",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("day", models.DateField()),
                    ("device_id", models.BigIntegerField()),
                    ("time", models.DateTimeField()),
                ],
                options={
                    "indexes": [
                        models.Index(fields=["day", "device_id"], name="late_marks_of_day")
                    ],
                },
            ),
            migrations.CreateModel(
                name="Outage",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "cause",
                        models.CharField(
                            choices=[
                                ("ingest", "Ingest was down or behind"),
                                ("network", "Much of the fleet fell silent together"),
                            ],
                            max_length=10,
                        ),
                    ),
                    ("started_at", models.DateTimeField()),
                    ("ended_at", models.DateTimeField(db_index=True, verbose_name="lasted until")),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(
                            fields=("cause", "started_at"), name="one_outage_per_start"
                        )
                    ],
                },
            ),
            migrations.CreateModel(
                name="PointOfInterest",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=100, verbose_name="name")),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("police", "Police station"),
                                ("hospital", "Hospital"),
                                ("enforcement", "Enforcement unit"),
                                ("school", "School"),
                                ("bank", "Bank"),
                                ("atm", "ATM"),
                                ("fuel", "Fuel"),
                                ("bus_stand", "Bus stand"),
                                ("other", "Other"),
                            ],
                            max_length=12,
                            verbose_name="kind",
                        ),
                    ),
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
                        "phone",
                        models.CharField(
                            blank=True,
                            help_text="What an operator dials, with its area code.",
                            max_length=20,
                            verbose_name="phone",
                        ),
                    ),
                    (
                        "mobile",
                        registry.fields.MobileField(
                            blank=True,
                            help_text="Alerts by SMS go here.",
                            max_length=10,
                            verbose_name="mobile",
                        ),
                    ),
                    ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ],
                options={
                    "verbose_name": "point of interest",
                    "verbose_name_plural": "points of interest",
                    "ordering": ["name", "id"],
                    "constraints": [
                        models.UniqueConstraint(
                            fields=("lat", "lon", "kind", "name"),
                            name="one_point_of_interest_on_a_spot",
                            violation_error_message="This point of interest is on the map already.",
                        )
                    ],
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
                name="PositionPack",
                fields=[
                    (
                        "pk",
                        models.CompositePrimaryKey(
                            "device_id",
                            "day",
                            blank=True,
                            editable=False,
                            primary_key=True,
                            serialize=False,
                        ),
                    ),
                    ("day", models.DateField()),
                    ("positions", models.PositiveIntegerField()),
                    ("is_archived", models.BooleanField(default=False)),
                    ("drop_after", models.DateTimeField(null=True)),
                    ("bulk", models.BinaryField()),
                    ("tail", models.BinaryField()),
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
                name="Restoration",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("first_day", models.DateField(verbose_name="from")),
                    ("last_day", models.DateField(verbose_name="to")),
                    ("held_until", models.DateTimeField(verbose_name="online until")),
                    (
                        "asked_at",
                        models.DateTimeField(
                            default=django.utils.timezone.now, verbose_name="asked at"
                        ),
                    ),
                    ("files", models.PositiveIntegerField(default=0)),
                    ("files_done", models.PositiveIntegerField(default=0)),
                    ("last_file_id", models.BigIntegerField(null=True)),
                    ("positions", models.BigIntegerField(default=0, verbose_name="positions")),
                    ("alerts", models.BigIntegerField(default=0, verbose_name="alerts")),
                    ("problems", models.TextField(blank=True, verbose_name="problems")),
                    ("finished_at", models.DateTimeField(null=True, verbose_name="finished at")),
                    (
                        "asked_by",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                            verbose_name="asked by",
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.vehicle",
                            verbose_name="vehicle",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "restore from the archive",
                    "verbose_name_plural": "restores from the archive",
                },
            ),
            migrations.CreateModel(
                name="Share",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("label", models.CharField(max_length=60)),
                    ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                    ("made_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("expires_at", models.DateTimeField()),
                    ("daily_from", models.TimeField(blank=True, null=True)),
                    ("daily_until", models.TimeField(blank=True, null=True)),
                    ("revoked_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "made_by",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "vehicle",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="shares",
                            to="registry.vehicle",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="StaleDay",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("day", models.DateField()),
                    (
                        "vehicle",
                        models.ForeignKey(
                            db_constraint=False,
                            db_index=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to="registry.vehicle",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="TappedFrame",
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
                            choices=[("tcp", "socket"), ("http", "HTTP"), ("sms", "SMS")],
                            max_length=4,
                        ),
                    ),
                    ("peer", models.CharField(max_length=64, verbose_name="from")),
                    ("raw", models.BinaryField()),
                    (
                        "size",
                        models.PositiveIntegerField(
                            help_text="In bytes, before a long frame was cut."
                        ),
                    ),
                    ("read_as", models.CharField(blank=True, max_length=400)),
                    ("refusal", models.CharField(blank=True, max_length=400)),
                    ("office_id", models.BigIntegerField(null=True)),
                    ("is_test", models.BooleanField()),
                    (
                        "device",
                        models.ForeignKey(
                            db_constraint=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to="registry.device",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="DeviceFlag",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("clock", "Clock is out"),
                                ("two_places", "Talks from two places at once"),
                                ("impossible_travel", "Impossible travel"),
                                ("foreign_sender", "SMS from a number that is not its SIM"),
                            ],
                            max_length=20,
                        ),
                    ),
                    ("detail", models.CharField(max_length=200)),
                    ("first_at", models.DateTimeField()),
                    ("last_at", models.DateTimeField()),
                    ("count", models.PositiveIntegerField(default=1)),
                    ("cleared_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "device",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="flags",
                            to="registry.device",
                        ),
                    ),
                ],
                options={
                    "constraints": [
                        models.UniqueConstraint(
                            condition=models.Q(("cleared_at", None)),
                            fields=("device", "kind"),
                            name="one_open_flag",
                        )
                    ],
                },
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(fields=["dispatch", "state"], name="commands_by_dispatch"),
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(
                    condition=models.Q(
                        ("state__in", ["queued", "sent"]), ("kind", "stop_emergency")
                    ),
                    fields=["device"],
                    name="stops",
                ),
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(
                    condition=models.Q(("state", "waiting")),
                    fields=["due_at"],
                    name="commands_waiting",
                ),
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(
                    condition=models.Q(("state__in", ["queued", "sent"])),
                    fields=["due_at"],
                    name="commands_due",
                ),
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(
                    condition=models.Q(("state__in", ["queued", "sent"])),
                    fields=["sms_due_at"],
                    name="commands_due_by_sms",
                ),
            ),
            migrations.AddIndex(
                model_name="command",
                index=models.Index(
                    condition=models.Q(("state__in", ["waiting", "queued", "sent"])),
                    fields=["expires_at"],
                    name="commands_expiring",
                ),
            ),
            migrations.AddConstraint(
                model_name="command",
                constraint=models.UniqueConstraint(
                    condition=models.Q(
                        ("state__in", ["queued", "sent"]), ("dispatch__isnull", False)
                    ),
                    fields=("device",),
                    name="one_command_at_a_time",
                ),
            ),
            migrations.AddConstraint(
                model_name="firmwarerelease",
                constraint=models.UniqueConstraint(
                    fields=("model", "version"), name="one_release_per_version"
                ),
            ),
            migrations.AddConstraint(
                model_name="geofence",
                constraint=models.CheckConstraint(
                    condition=models.Q(
                        models.Q(("hours_from__isnull", True), ("hours_until__isnull", True)),
                        models.Q(("hours_from__isnull", False), ("hours_until__isnull", False)),
                        _connector="OR",
                    ),
                    name="geofence_hours_come_in_pairs",
                ),
            ),
            migrations.AddConstraint(
                model_name="geofence",
                constraint=models.CheckConstraint(
                    condition=models.Q(("shape", "area"), ("reach_m__gt", 0), _connector="OR"),
                    name="geofence_covers_some_ground",
                ),
            ),
            migrations.AddIndex(
                model_name="healthcheck",
                index=models.Index(fields=["kind", "sent_at"], name="health_checks_by_age"),
            ),
            migrations.AddConstraint(
                model_name="labrun",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("ended_at", None)),
                    fields=("device",),
                    name="one_run_at_a_time",
                ),
            ),
            migrations.AddConstraint(
                model_name="labdeparture",
                constraint=models.UniqueConstraint(
                    fields=("run", "packet", "field", "problem"), name="one_row_per_departure"
                ),
            ),
            migrations.AddConstraint(
                model_name="labtrial",
                constraint=models.UniqueConstraint(
                    fields=("run", "kind"), name="one_trial_per_kind"
                ),
            ),
            migrations.AddIndex(
                model_name="positionpack",
                index=models.Index(
                    condition=models.Q(("is_archived", False)),
                    fields=["day", "device"],
                    name="packs_to_file",
                ),
            ),
            migrations.AddIndex(
                model_name="positionpack",
                index=models.Index(
                    condition=models.Q(("drop_after__isnull", False)),
                    fields=["drop_after"],
                    name="packs_to_drop",
                ),
            ),
            migrations.AddConstraint(
                model_name="staleday",
                constraint=models.UniqueConstraint(fields=("vehicle", "day"), name="stale_once"),
            ),
        ),
        migrations.RunSQL(PARTITION_POSITIONS, migrations.RunSQL.noop),
        migrations.RunSQL(TUNE_STORAGE, migrations.RunSQL.noop),
    ]
