import django.contrib.auth.validators
import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import registry.fields
import registry.models.accounts


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Dealer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("mobile", registry.fields.MobileField(blank=True, max_length=10)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("address", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DeviceModel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "protocol",
                    models.CharField(
                        choices=[
                            ("comma", "Comma-separated, over TCP"),
                            ("fixed_width", "Fixed-width (vltdata)"),
                        ],
                        default="comma",
                        max_length=12,
                    ),
                ),
                ("type_approval_number", models.CharField(blank=True, max_length=50)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Manufacturer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("mobile", registry.fields.MobileField(blank=True, max_length=10)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("address", models.CharField(blank=True, max_length=300)),
                (
                    "code",
                    models.CharField(
                        help_text="The vendor id in its frames.", max_length=12, unique=True
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Office",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="As on number plates: ML05.", max_length=6, unique=True
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("district", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Owner",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("email", models.EmailField(blank=True, max_length=254)),
                ("address", models.CharField(blank=True, max_length=300)),
                ("mobile", registry.fields.MobileField(max_length=10)),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                (
                    "username",
                    models.CharField(
                        error_messages={"unique": "A user with that username already exists."},
                        help_text="Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.",
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="username",
                    ),
                ),
                (
                    "first_name",
                    models.CharField(blank=True, max_length=150, verbose_name="first name"),
                ),
                (
                    "last_name",
                    models.CharField(blank=True, max_length=150, verbose_name="last name"),
                ),
                (
                    "email",
                    models.EmailField(blank=True, max_length=254, verbose_name="email address"),
                ),
                (
                    "is_staff",
                    models.BooleanField(
                        default=False,
                        help_text="Designates whether the user can log into this admin site.",
                        verbose_name="staff status",
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True,
                        help_text="Designates whether this user should be treated as active. Unselect this instead of deleting accounts.",
                        verbose_name="active",
                    ),
                ),
                (
                    "date_joined",
                    models.DateTimeField(
                        default=django.utils.timezone.now, verbose_name="date joined"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("operator", "Operator"),
                            ("supervisor", "Supervisor"),
                            ("admin", "Admin"),
                            ("rto", "RTO"),
                            ("manufacturer", "Manufacturer"),
                            ("dealer", "Dealer"),
                            ("owner", "Owner"),
                            ("agency", "Testing agency"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "mobile",
                    registry.fields.MobileField(
                        blank=True,
                        help_text="Supervisors get escalations here by SMS.",
                        max_length=10,
                    ),
                ),
                (
                    "statewide",
                    models.BooleanField(
                        default=False,
                        help_text="The jurisdiction is the whole state, whatever the offices.",
                    ),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
                (
                    "dealer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.dealer",
                    ),
                ),
                (
                    "manufacturer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.manufacturer",
                    ),
                ),
                (
                    "offices",
                    models.ManyToManyField(blank=True, related_name="users", to="registry.office"),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users",
                "abstract": False,
            },
            managers=[
                ("objects", registry.models.accounts.AccountManager()),
            ],
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(help_text="What the token is for.", max_length=100)),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="api_tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
            },
        ),
        migrations.CreateModel(
            name="Device",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "imei",
                    registry.fields.ImeiField(max_length=15, unique=True, verbose_name="IMEI"),
                ),
                (
                    "serial",
                    models.CharField(blank=True, max_length=40, verbose_name="serial number"),
                ),
                (
                    "uin",
                    models.CharField(blank=True, max_length=40, verbose_name="VAHAN unique number"),
                ),
                (
                    "in_lab_since",
                    models.DateTimeField(
                        blank=True,
                        editable=False,
                        help_text="Set while it is a test device.",
                        null=True,
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True, db_index=True)),
                (
                    "dealer",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who holds it in stock.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.dealer",
                    ),
                ),
                (
                    "model",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="devices",
                        to="registry.devicemodel",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Esim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "iccid",
                    registry.fields.IccidField(max_length=22, unique=True, verbose_name="ICCID"),
                ),
                ("imsi", models.CharField(blank=True, max_length=15, verbose_name="IMSI")),
                (
                    "sim1",
                    registry.fields.SimNumberField(
                        db_index=True, max_length=13, verbose_name="first number"
                    ),
                ),
                (
                    "operator1",
                    models.CharField(blank=True, max_length=40, verbose_name="first operator"),
                ),
                (
                    "sim2",
                    registry.fields.SimNumberField(
                        blank=True, db_index=True, max_length=13, verbose_name="second number"
                    ),
                ),
                (
                    "operator2",
                    models.CharField(blank=True, max_length=40, verbose_name="second operator"),
                ),
                ("valid_until", models.DateField(blank=True, null=True)),
                (
                    "device",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.device",
                    ),
                ),
            ],
            options={
                "verbose_name": "eSIM",
            },
        ),
        migrations.AddField(
            model_name="devicemodel",
            name="manufacturer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="device_models",
                to="registry.manufacturer",
            ),
        ),
        migrations.AddField(
            model_name="dealer",
            name="manufacturers",
            field=models.ManyToManyField(
                blank=True, related_name="dealers", to="registry.manufacturer"
            ),
        ),
        migrations.AddField(
            model_name="dealer",
            name="offices",
            field=models.ManyToManyField(
                blank=True,
                help_text="Where the dealer may fit devices.",
                related_name="dealers",
                to="registry.office",
            ),
        ),
        migrations.CreateModel(
            name="Vehicle",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "number",
                    registry.fields.PlateField(
                        max_length=11, unique=True, verbose_name="registration number"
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
                    ),
                ),
                ("chassis_number", models.CharField(blank=True, max_length=25)),
                (
                    "make",
                    models.CharField(blank=True, max_length=100, verbose_name="make and model"),
                ),
                ("colour", models.CharField(blank=True, max_length=30)),
                ("seats", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "speed_limit_kmh",
                    models.PositiveSmallIntegerField(
                        default=70,
                        validators=[
                            django.core.validators.MinValueValidator(5),
                            django.core.validators.MaxValueValidator(200),
                        ],
                        verbose_name="speed limit (km/h)",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="vehicles",
                        to="registry.office",
                    ),
                ),
                (
                    "owner",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="vehicles",
                        to="registry.owner",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Permit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, unique=True)),
                (
                    "kind",
                    models.CharField(
                        blank=True, help_text="Such as Stage carriage.", max_length=60
                    ),
                ),
                ("valid_from", models.DateField()),
                ("valid_until", models.DateField()),
                (
                    "holder",
                    models.ForeignKey(
                        blank=True,
                        help_text="Only if not the vehicle's owner.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="registry.owner",
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="permits",
                        to="registry.vehicle",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Fitment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fitted_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("removed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "approved_at",
                    models.DateTimeField(
                        blank=True,
                        help_text="By the RTO. A panic is handled with or without it.",
                        null=True,
                    ),
                ),
                ("updated_at", models.DateTimeField(auto_now=True, db_index=True)),
                (
                    "dealer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fitments",
                        to="registry.dealer",
                    ),
                ),
                (
                    "device",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fitments",
                        to="registry.device",
                    ),
                ),
                (
                    "vehicle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fitments",
                        to="registry.vehicle",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CrewMember",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "duty",
                    models.CharField(
                        choices=[("driver", "Driver"), ("helper", "Helper")],
                        default="driver",
                        max_length=10,
                    ),
                ),
                ("mobile", registry.fields.MobileField(max_length=10)),
                (
                    "vehicle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="crew",
                        to="registry.vehicle",
                    ),
                ),
            ],
            options={
                "ordering": ["duty", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="devicemodel",
            constraint=models.UniqueConstraint(
                fields=("manufacturer", "name"), name="one_model_per_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="permit",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_until__gte", models.F("valid_from"))),
                name="permit_ends_after_it_starts",
                violation_error_message="A permit cannot end before it starts.",
            ),
        ),
        migrations.AddConstraint(
            model_name="fitment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("removed_at", None), ("removed_at__gt", models.F("fitted_at")), _connector="OR"
                ),
                name="removed_after_fitted",
            ),
        ),
        migrations.AddConstraint(
            model_name="fitment",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            django.db.models.functions.comparison.Cast(
                                "device", models.BigIntegerField()
                            ),
                            django.db.models.functions.comparison.Cast(
                                "device", models.BigIntegerField()
                            ),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (
                        models.Func(
                            "fitted_at",
                            "removed_at",
                            function="tstzrange",
                            output_field=django.contrib.postgres.fields.ranges.DateTimeRangeField(),
                        ),
                        "&&",
                    ),
                ],
                name="one_fitment_per_device_at_a_time",
                violation_error_message="This device has another fitment in that period. End it first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="fitment",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            django.db.models.functions.comparison.Cast(
                                "vehicle", models.BigIntegerField()
                            ),
                            django.db.models.functions.comparison.Cast(
                                "vehicle", models.BigIntegerField()
                            ),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (
                        models.Func(
                            "fitted_at",
                            "removed_at",
                            function="tstzrange",
                            output_field=django.contrib.postgres.fields.ranges.DateTimeRangeField(),
                        ),
                        "&&",
                    ),
                ],
                name="one_fitment_per_vehicle_at_a_time",
                violation_error_message="This vehicle has another fitment in that period. End it first.",
            ),
        ),
    ]
