from decimal import Decimal

import django.contrib.auth.validators
import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.datetime
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import registry.fields
import registry.models.accounts
import registry.models.helpdesk
import registry.uploads
from registry.first_tables import CreateFirstTables


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("ersslink", "0001_initial"),
    ]

    operations = [
        CreateFirstTables(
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
                    (
                        "kind",
                        models.CharField(
                            choices=[
                                ("dealer", "Dealer"),
                                (
                                    "vehicle_manufacturer",
                                    "Vehicle manufacturer (fits at its factory)",
                                ),
                            ],
                            default="dealer",
                            max_length=20,
                        ),
                    ),
                    (
                        "standing",
                        models.CharField(
                            choices=[
                                ("proposed", "Awaiting inspection"),
                                ("inspected", "Inspected, awaiting approval"),
                                ("approved", "Approved"),
                                ("terminated", "Terminated"),
                            ],
                            default="proposed",
                            editable=False,
                            max_length=10,
                        ),
                    ),
                    ("inspected_on", models.DateField(blank=True, editable=False, null=True)),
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
                name="Fee",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "amount",
                        models.DecimalField(
                            decimal_places=2,
                            max_digits=10,
                            validators=[django.core.validators.MinValueValidator(0)],
                            verbose_name="amount (₹)",
                        ),
                    ),
                    (
                        "gst_percent",
                        models.DecimalField(
                            decimal_places=2,
                            default=Decimal("18"),
                            max_digits=4,
                            validators=[
                                django.core.validators.MinValueValidator(0),
                                django.core.validators.MaxValueValidator(50),
                            ],
                            verbose_name="GST %",
                        ),
                    ),
                    ("name", models.CharField(max_length=150, unique=True)),
                    (
                        "is_registration",
                        models.BooleanField(
                            default=False,
                            help_text="An applicant chooses one of these.",
                            verbose_name="registration fee",
                        ),
                    ),
                    ("is_offered", models.BooleanField(default=True, verbose_name="in use")),
                ],
                options={
                    "verbose_name": "enlistment fee",
                    "ordering": ["id"],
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
                    ("blacklisted_on", models.DateField(blank=True, editable=False, null=True)),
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
                name="Zone",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=60, unique=True)),
                ],
                options={
                    "ordering": ["name"],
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
                        models.ManyToManyField(
                            blank=True, related_name="users", to="registry.office"
                        ),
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
                name="Complaint",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("title", models.CharField(max_length=150)),
                    (
                        "channel",
                        models.CharField(
                            choices=[
                                ("web", "Web"),
                                ("email", "E-mail"),
                                ("phone", "Phone call"),
                                ("control_room", "Control room"),
                            ],
                            max_length=12,
                        ),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[("open", "Open"), ("resolved", "Resolved")],
                            default="open",
                            max_length=8,
                        ),
                    ),
                    ("contact_name", models.CharField(blank=True, max_length=150)),
                    ("contact_mobile", registry.fields.MobileField(blank=True, max_length=10)),
                    ("contact_email", models.EmailField(blank=True, db_index=True, max_length=254)),
                    ("opened_at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "due_at",
                        models.DateTimeField(default=registry.models.helpdesk.deadline_from_now),
                    ),
                    ("escalated_at", models.DateTimeField(null=True)),
                    ("resolved_at", models.DateTimeField(null=True)),
                    (
                        "raised_by",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "dealer",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="complaints",
                            to="registry.dealer",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="ComplaintEntry",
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
                                ("opened", "Opened"),
                                ("reply", "Reply"),
                                ("fault", "Fault reported"),
                                ("routed", "Routed"),
                                ("escalated", "Escalated"),
                                ("resolved", "Resolved"),
                                ("reopened", "Reopened"),
                            ],
                            max_length=10,
                        ),
                    ),
                    (
                        "audience",
                        models.CharField(
                            choices=[
                                ("everyone", "Everyone on this complaint"),
                                ("internal", "Internal: dealer, manufacturer and officials"),
                                ("officials", "Officials only"),
                            ],
                            default="everyone",
                            max_length=10,
                        ),
                    ),
                    ("author_name", models.CharField(max_length=320)),
                    ("text", models.TextField()),
                    ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("mail_id", models.CharField(blank=True, db_index=True, max_length=250)),
                    ("mail_digest", models.CharField(blank=True, max_length=64)),
                    (
                        "author",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "complaint",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="entries",
                            to="registry.complaint",
                        ),
                    ),
                ],
                options={
                    "verbose_name_plural": "complaint entries",
                    "ordering": ["id"],
                },
            ),
            migrations.CreateModel(
                name="ComplaintAttachment",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("name", models.CharField(max_length=100)),
                    (
                        "file",
                        models.FileField(
                            upload_to=registry.uploads.StoredUnder("complaints"),
                            validators=[registry.uploads.validate_document],
                        ),
                    ),
                    (
                        "entry",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="attachments",
                            to="registry.complaintentry",
                        ),
                    ),
                ],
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
                        models.CharField(
                            blank=True, max_length=40, verbose_name="VAHAN unique number"
                        ),
                    ),
                    ("warranty_until", models.DateField(blank=True, null=True)),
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
            migrations.AddField(
                model_name="complaint",
                name="device",
                field=models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="complaints",
                    to="registry.device",
                ),
            ),
            migrations.CreateModel(
                name="Enlistment",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "stage",
                        models.CharField(
                            choices=[
                                ("draft", "Draft"),
                                ("submitted", "Awaiting pre-qualification"),
                                ("prequalified", "Pre-qualified"),
                                ("evaluated", "Passed technical evaluation"),
                                ("enlisted", "Enlisted"),
                                ("suspended", "Suspended"),
                                ("renewed", "Replaced by its renewal"),
                                ("cancelled", "Cancelled"),
                                ("rejected", "Rejected"),
                                ("withdrawn", "Withdrawn"),
                            ],
                            default="draft",
                            max_length=12,
                        ),
                    ),
                    ("is_renewal", models.BooleanField(default=False, verbose_name="renewal")),
                    (
                        "part_number",
                        models.CharField(max_length=60, verbose_name="model or part number"),
                    ),
                    (
                        "factory_address",
                        models.CharField(max_length=300, verbose_name="manufactured at"),
                    ),
                    ("contact", models.CharField(max_length=150, verbose_name="contact person")),
                    (
                        "has_backend",
                        models.BooleanField(default=False, verbose_name="runs its own backend"),
                    ),
                    ("submitted_at", models.DateTimeField(blank=True, null=True)),
                    ("lab_run_id", models.PositiveBigIntegerField(blank=True, null=True)),
                    (
                        "report",
                        models.FileField(
                            blank=True,
                            upload_to=registry.uploads.StoredUnder("enlistment"),
                            validators=[registry.uploads.validate_document],
                        ),
                    ),
                    ("enlisted_on", models.DateField(blank=True, null=True)),
                    ("valid_until", models.DateField(blank=True, null=True)),
                    (
                        "review_due_on",
                        models.DateField(blank=True, null=True, verbose_name="next review"),
                    ),
                    ("type_approval_until", models.DateField(blank=True, null=True)),
                    (
                        "cop_until",
                        models.DateField(
                            blank=True, null=True, verbose_name="conformity of production until"
                        ),
                    ),
                    (
                        "audit_until",
                        models.DateField(blank=True, null=True, verbose_name="backend audit until"),
                    ),
                    (
                        "model",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="enlistments",
                            to="registry.devicemodel",
                        ),
                    ),
                ],
                options={
                    "ordering": ["-id"],
                },
            ),
            migrations.CreateModel(
                name="Charge",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "amount",
                        models.DecimalField(
                            decimal_places=2,
                            max_digits=10,
                            validators=[django.core.validators.MinValueValidator(0)],
                            verbose_name="amount (₹)",
                        ),
                    ),
                    (
                        "gst_percent",
                        models.DecimalField(
                            decimal_places=2,
                            default=Decimal("18"),
                            max_digits=4,
                            validators=[
                                django.core.validators.MinValueValidator(0),
                                django.core.validators.MaxValueValidator(50),
                            ],
                            verbose_name="GST %",
                        ),
                    ),
                    ("name", models.CharField(max_length=150)),
                    ("is_registration", models.BooleanField(default=False)),
                    ("charged_on", models.DateField(default=django.utils.timezone.localdate)),
                    (
                        "status",
                        models.CharField(
                            choices=[("due", "Due"), ("paid", "Paid"), ("waived", "Waived")],
                            default="due",
                            max_length=6,
                        ),
                    ),
                    ("paid_on", models.DateField(blank=True, null=True)),
                    ("payment_reference", models.CharField(blank=True, max_length=60)),
                    (
                        "enlistment",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="charges",
                            to="registry.enlistment",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "fee charged",
                    "verbose_name_plural": "fees charged",
                    "ordering": ["id"],
                },
            ),
            migrations.CreateModel(
                name="ApplicationDocument",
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
                                ("application_form", "Signed application form"),
                                ("incorporation", "Incorporation or registration certificate"),
                                ("oem", "Proof of being the original manufacturer"),
                                ("test_reports", "AIS-140 test reports, with IRNSS"),
                                ("photograph", "Photograph of the name and number on the device"),
                                ("compliance", "Statement of compliance with the specifications"),
                                ("declarations", "Signed self-declarations"),
                                ("company", "Company and factory details"),
                                ("other", "Other document"),
                            ],
                            max_length=16,
                        ),
                    ),
                    (
                        "file",
                        models.FileField(
                            upload_to=registry.uploads.StoredUnder("enlistment"),
                            validators=[registry.uploads.validate_document],
                        ),
                    ),
                    ("uploaded_at", models.DateTimeField(auto_now_add=True)),
                    (
                        "enlistment",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="documents",
                            to="registry.enlistment",
                        ),
                    ),
                ],
                options={
                    "ordering": ["id"],
                },
            ),
            migrations.CreateModel(
                name="EnlistmentReminder",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("matter", models.CharField(max_length=30)),
                    ("due_on", models.DateField()),
                    ("days_before", models.SmallIntegerField()),
                    (
                        "enlistment",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="reminders",
                            to="registry.enlistment",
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
                        registry.fields.IccidField(
                            max_length=22, unique=True, verbose_name="ICCID"
                        ),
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
                    ("valid_until", models.DateField(blank=True, db_index=True, null=True)),
                    ("reminded_on", models.DateField(editable=False, null=True)),
                    (
                        "activation",
                        models.CharField(
                            choices=[
                                ("unknown", "Unknown"),
                                ("inactive", "Not yet active"),
                                ("active", "Active"),
                                ("suspended", "Suspended"),
                                ("terminated", "Terminated"),
                            ],
                            default="unknown",
                            editable=False,
                            max_length=10,
                        ),
                    ),
                    (
                        "kyc",
                        models.CharField(
                            choices=[
                                ("unknown", "Unknown"),
                                ("pending", "Pending"),
                                ("verified", "Verified"),
                                ("rejected", "Rejected"),
                            ],
                            default="unknown",
                            editable=False,
                            max_length=10,
                            verbose_name="KYC",
                        ),
                    ),
                    ("status_checked_at", models.DateTimeField(editable=False, null=True)),
                    (
                        "status_due_at",
                        models.DateTimeField(
                            db_index=True, default=django.utils.timezone.now, editable=False
                        ),
                    ),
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
                        "buttons",
                        models.PositiveSmallIntegerField(
                            blank=True, null=True, verbose_name="panic buttons"
                        ),
                    ),
                    ("activated_at", models.DateTimeField(blank=True, null=True)),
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
                ],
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
                model_name="complaint",
                name="manufacturer",
                field=models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="complaints",
                    to="registry.manufacturer",
                ),
            ),
            migrations.CreateModel(
                name="Milestone",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "at",
                        models.DateTimeField(
                            default=django.utils.timezone.now, verbose_name="when"
                        ),
                    ),
                    ("by", models.CharField(max_length=310)),
                    ("what", models.CharField(max_length=300)),
                    ("remarks", models.TextField(blank=True)),
                    (
                        "dealer",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="history",
                            to="registry.dealer",
                        ),
                    ),
                    (
                        "enlistment",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="history",
                            to="registry.enlistment",
                        ),
                    ),
                    (
                        "manufacturer",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="history",
                            to="registry.manufacturer",
                        ),
                    ),
                ],
                options={
                    "verbose_name_plural": "history",
                    "ordering": ["-id"],
                },
            ),
            migrations.CreateModel(
                name="ModelCertificate",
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
                                ("type_approval", "Type approval"),
                                ("cop", "Conformity of production"),
                                ("backend_audit", "Backend audit"),
                            ],
                            max_length=14,
                        ),
                    ),
                    ("number", models.CharField(max_length=50, verbose_name="certificate number")),
                    (
                        "issued_by",
                        models.CharField(help_text="The testing agency.", max_length=100),
                    ),
                    ("issued_on", models.DateField()),
                    ("valid_until", models.DateField()),
                    (
                        "file",
                        models.FileField(
                            upload_to=registry.uploads.StoredUnder("enlistment"),
                            validators=[registry.uploads.validate_document],
                        ),
                    ),
                    (
                        "status",
                        models.CharField(
                            choices=[
                                ("unverified", "Awaiting verification"),
                                ("verified", "Verified"),
                                ("refused", "Refused"),
                            ],
                            default="unverified",
                            max_length=10,
                        ),
                    ),
                    (
                        "refusal",
                        models.CharField(
                            blank=True, max_length=1000, verbose_name="reason for refusal"
                        ),
                    ),
                    ("uploaded_at", models.DateTimeField(auto_now_add=True)),
                    (
                        "model",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="certificates",
                            to="registry.devicemodel",
                        ),
                    ),
                    (
                        "uploaded_by",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "ordering": ["-id"],
                },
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
            migrations.AddField(
                model_name="complaint",
                name="owner",
                field=models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="complaints",
                    to="registry.owner",
                ),
            ),
            migrations.CreateModel(
                name="StockUpload",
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
                            choices=[("devices", "Devices"), ("renewals", "SIM renewals")],
                            max_length=10,
                        ),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("checking", "Checking"),
                                ("refused", "Refused"),
                                ("ready", "Ready to load"),
                                ("loading", "Loading"),
                                ("loaded", "Loaded"),
                                ("discarded", "Discarded"),
                            ],
                            default="checking",
                            max_length=10,
                        ),
                    ),
                    (
                        "file_name",
                        models.CharField(
                            blank=True, help_text="Blank for JSON rows.", max_length=100
                        ),
                    ),
                    ("content", models.BinaryField()),
                    ("row_count", models.PositiveIntegerField(default=0)),
                    ("rows_done", models.PositiveIntegerField(default=0)),
                    ("preview", models.JSONField(default=list)),
                    ("notes", models.JSONField(default=list)),
                    ("problems", models.JSONField(default=list)),
                    ("problem_count", models.PositiveIntegerField(default=0)),
                    ("created_at", models.DateTimeField(auto_now_add=True)),
                    ("loaded_at", models.DateTimeField(blank=True, null=True)),
                    ("due_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ("attempts", models.PositiveSmallIntegerField(default=0)),
                    (
                        "confirmed_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                    (
                        "created_by",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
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
                        "model",
                        models.ForeignKey(
                            blank=True,
                            help_text="For rows that name none.",
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            to="registry.devicemodel",
                        ),
                    ),
                ],
                options={
                    "ordering": ["-pk"],
                },
            ),
            migrations.AddField(
                model_name="device",
                name="upload",
                field=models.ForeignKey(
                    editable=False,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="devices",
                    to="registry.stockupload",
                ),
            ),
            migrations.CreateModel(
                name="Tagging",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("draft", "In progress"),
                                ("submitted", "With the RTO"),
                                ("returned", "Returned by the RTO"),
                                ("approved", "Approved"),
                                ("abandoned", "Abandoned"),
                            ],
                            default="draft",
                            max_length=10,
                        ),
                    ),
                    ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "source",
                        models.CharField(
                            blank=True,
                            choices=[
                                ("vahan", "VAHAN"),
                                ("extract", "VAHAN extract"),
                                ("manual", "Entered by hand"),
                            ],
                            max_length=7,
                        ),
                    ),
                    ("given", models.JSONField(blank=True, default=list)),
                    ("masked", models.JSONField(blank=True, default=dict)),
                    ("vahan_warning", models.CharField(blank=True, max_length=100)),
                    (
                        "number",
                        registry.fields.PlateField(
                            blank=True, max_length=11, verbose_name="registration number"
                        ),
                    ),
                    (
                        "chassis_number",
                        models.CharField(max_length=25, verbose_name="chassis number"),
                    ),
                    (
                        "engine_number",
                        models.CharField(blank=True, max_length=30, verbose_name="engine number"),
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
                            verbose_name="category",
                        ),
                    ),
                    (
                        "make",
                        models.CharField(blank=True, max_length=100, verbose_name="make and model"),
                    ),
                    ("colour", models.CharField(blank=True, max_length=30, verbose_name="colour")),
                    (
                        "seats",
                        models.PositiveSmallIntegerField(
                            blank=True,
                            null=True,
                            validators=[django.core.validators.MaxValueValidator(200)],
                            verbose_name="seats",
                        ),
                    ),
                    ("owner_name", models.CharField(max_length=150, verbose_name="owner's name")),
                    (
                        "owner_address",
                        models.CharField(
                            blank=True, max_length=300, verbose_name="owner's address"
                        ),
                    ),
                    ("details_confirmed", models.BooleanField(default=False)),
                    (
                        "owner_mobile",
                        registry.fields.MobileField(max_length=10, verbose_name="owner's mobile"),
                    ),
                    ("owner_verified_at", models.DateTimeField(blank=True, null=True)),
                    (
                        "permit_number",
                        models.CharField(blank=True, max_length=40, verbose_name="permit number"),
                    ),
                    (
                        "permit_kind",
                        models.CharField(blank=True, max_length=60, verbose_name="kind of permit"),
                    ),
                    (
                        "permit_valid_from",
                        models.DateField(blank=True, null=True, verbose_name="permit valid from"),
                    ),
                    (
                        "permit_valid_until",
                        models.DateField(blank=True, null=True, verbose_name="permit valid until"),
                    ),
                    (
                        "buttons",
                        models.PositiveSmallIntegerField(
                            null=True,
                            validators=[django.core.validators.MaxValueValidator(60)],
                            verbose_name="panic buttons fitted",
                        ),
                    ),
                    ("writes_vehicle", models.BooleanField(default=True)),
                    ("is_standby", models.BooleanField(default=False)),
                    ("first_fix_at", models.DateTimeField(blank=True, null=True)),
                    ("test_armed_at", models.DateTimeField(blank=True, null=True)),
                    ("tests_armed", models.PositiveSmallIntegerField(default=0)),
                    ("test_pressed_at", models.DateTimeField(blank=True, null=True)),
                    ("test_passed_at", models.DateTimeField(blank=True, null=True)),
                    ("submitted_at", models.DateTimeField(blank=True, null=True)),
                    ("decided_at", models.DateTimeField(blank=True, null=True)),
                    ("return_reason", models.CharField(blank=True, max_length=500)),
                    (
                        "certificate_code",
                        models.CharField(blank=True, db_index=True, max_length=32),
                    ),
                    (
                        "dealer",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.dealer",
                        ),
                    ),
                    (
                        "decided_by",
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
                            related_name="taggings",
                            to="registry.device",
                        ),
                    ),
                    (
                        "fitment",
                        models.OneToOneField(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            to="registry.fitment",
                        ),
                    ),
                    (
                        "office",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            to="registry.office",
                            verbose_name="transport office",
                        ),
                    ),
                    (
                        "owner",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.owner",
                        ),
                    ),
                    (
                        "replaces",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.fitment",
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
                    (
                        "test_armed_by",
                        models.ForeignKey(
                            blank=True,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="TaggingPhoto",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "subject",
                        models.CharField(
                            choices=[
                                ("vehicle", "The vehicle, with its plate or chassis number"),
                                ("device", "The device in place, with its label"),
                                ("buttons", "The panic buttons"),
                            ],
                            max_length=10,
                        ),
                    ),
                    (
                        "file",
                        models.FileField(
                            upload_to=registry.uploads.StoredUnder("tagging"),
                            validators=[registry.uploads.validate_photo],
                        ),
                    ),
                    (
                        "tagging",
                        models.ForeignKey(
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="photos",
                            to="registry.tagging",
                        ),
                    ),
                ],
            ),
            migrations.CreateModel(
                name="TextedCode",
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
                            help_text="The human-readable name of this device.", max_length=64
                        ),
                    ),
                    (
                        "confirmed",
                        models.BooleanField(
                            default=True, help_text="Is this device ready for use?"
                        ),
                    ),
                    ("token", models.CharField(blank=True, max_length=16, null=True)),
                    (
                        "valid_until",
                        models.DateTimeField(
                            default=django.utils.timezone.now,
                            help_text="The timestamp of the moment of expiry of the saved token.",
                        ),
                    ),
                    (
                        "throttling_failure_timestamp",
                        models.DateTimeField(
                            blank=True,
                            default=None,
                            help_text="A timestamp of the last failed verification attempt. Null if last attempt succeeded.",
                            null=True,
                        ),
                    ),
                    (
                        "throttling_failure_count",
                        models.PositiveIntegerField(
                            default=0, help_text="Number of successive failed attempts."
                        ),
                    ),
                    ("address", models.GenericIPAddressField(db_index=True, null=True)),
                    (
                        "purpose",
                        models.CharField(
                            choices=[("sign_in_code", "Sign In"), ("tagging_code", "Tagging")],
                            max_length=12,
                        ),
                    ),
                    ("mobile", registry.fields.MobileField(db_index=True, max_length=10)),
                    ("deed", models.CharField(blank=True, max_length=80)),
                    (
                        "created_at",
                        models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                    ),
                    (
                        "user",
                        models.ForeignKey(
                            null=True,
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
                name="VahanExtract",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "name",
                        models.CharField(editable=False, max_length=200, verbose_name="files"),
                    ),
                    ("stored", models.JSONField(default=list, editable=False)),
                    (
                        "uploaded_at",
                        models.DateTimeField(default=django.utils.timezone.now, editable=False),
                    ),
                    (
                        "state",
                        models.CharField(
                            choices=[
                                ("waiting", "Waiting"),
                                ("loading", "Loading"),
                                ("loaded", "Loaded"),
                                ("refused", "Refused"),
                            ],
                            default="waiting",
                            editable=False,
                            max_length=8,
                        ),
                    ),
                    ("attempts", models.PositiveSmallIntegerField(default=0, editable=False)),
                    ("finished_at", models.DateTimeField(editable=False, null=True)),
                    ("vehicles", models.PositiveIntegerField(default=0, editable=False)),
                    ("problems", models.TextField(editable=False)),
                    ("notes", models.TextField(editable=False)),
                    (
                        "uploaded_by",
                        models.ForeignKey(
                            editable=False,
                            null=True,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to=settings.AUTH_USER_MODEL,
                        ),
                    ),
                ],
                options={
                    "verbose_name": "VAHAN extract",
                },
            ),
            migrations.CreateModel(
                name="ExtractVehicle",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    ("key", models.CharField(max_length=26, unique=True)),
                    ("chassis_number", models.CharField(blank=True, db_index=True, max_length=25)),
                    ("full", models.JSONField()),
                    ("masked", models.JSONField()),
                    (
                        "extract",
                        models.ForeignKey(
                            db_index=False,
                            on_delete=django.db.models.deletion.PROTECT,
                            related_name="+",
                            to="registry.vahanextract",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "vehicle in a VAHAN extract",
                    "verbose_name_plural": "vehicles in VAHAN extracts",
                },
            ),
            migrations.CreateModel(
                name="VahanPublication",
                fields=[
                    (
                        "id",
                        models.BigAutoField(
                            auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                        ),
                    ),
                    (
                        "topic",
                        models.CharField(
                            choices=[("devices", "Devices"), ("health", "Health")], max_length=8
                        ),
                    ),
                    ("fingerprint", models.CharField(max_length=32)),
                    (
                        "device",
                        models.ForeignKey(
                            db_index=False,
                            on_delete=django.db.models.deletion.CASCADE,
                            related_name="+",
                            to="registry.device",
                        ),
                    ),
                    (
                        "message",
                        models.ForeignKey(
                            null=True,
                            on_delete=django.db.models.deletion.SET_NULL,
                            related_name="+",
                            to="ersslink.message",
                        ),
                    ),
                ],
                options={
                    "verbose_name": "VAHAN publication",
                },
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
                            db_index=True, max_length=11, verbose_name="registration number"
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
                    ("owned_since", models.DateTimeField(blank=True, editable=False, null=True)),
                    ("chassis_number", models.CharField(blank=True, db_index=True, max_length=25)),
                    (
                        "engine_number",
                        models.CharField(blank=True, db_default="", default="", max_length=30),
                    ),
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
                        "updated_at",
                        models.DateTimeField(
                            auto_now=True,
                            db_default=django.db.models.functions.datetime.Now(),
                            db_index=True,
                        ),
                    ),
                    (
                        "is_visiting",
                        models.BooleanField(db_default=False, default=False, editable=False),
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
            migrations.AddField(
                model_name="tagging",
                name="vehicle",
                field=models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="taggings",
                    to="registry.vehicle",
                ),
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
            migrations.AddField(
                model_name="fitment",
                name="vehicle",
                field=models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="fitments",
                    to="registry.vehicle",
                ),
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
            migrations.AddField(
                model_name="complaint",
                name="vehicle",
                field=models.ForeignKey(
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="complaints",
                    to="registry.vehicle",
                ),
            ),
            migrations.CreateModel(
                name="VehicleChange",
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
                                ("untagged", "Device removed"),
                                ("original_back", "Original device put back"),
                                ("sim_changed", "SIM changed"),
                                ("transferred", "Ownership transferred"),
                            ],
                            max_length=14,
                        ),
                    ),
                    ("detail", models.CharField(max_length=500)),
                    ("at", models.DateTimeField(default=django.utils.timezone.now)),
                    (
                        "actor",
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
                            related_name="changes",
                            to="registry.vehicle",
                        ),
                    ),
                ],
                options={
                    "ordering": ["-id"],
                },
            ),
            migrations.AddField(
                model_name="office",
                name="zone",
                field=models.ForeignKey(
                    blank=True,
                    null=True,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="offices",
                    to="registry.zone",
                ),
            ),
            migrations.AddConstraint(
                model_name="complaintentry",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("mail_digest", ""), _negated=True),
                    fields=("mail_digest",),
                    name="each_mail_once",
                ),
            ),
            migrations.AddConstraint(
                model_name="enlistment",
                constraint=models.UniqueConstraint(
                    condition=models.Q(
                        ("stage__in", ("draft", "submitted", "prequalified", "evaluated"))
                    ),
                    fields=("model",),
                    name="one_application",
                ),
            ),
            migrations.AddConstraint(
                model_name="enlistment",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("stage__in", ("enlisted", "suspended"))),
                    fields=("model",),
                    name="one_enlistment",
                ),
            ),
            migrations.AddConstraint(
                model_name="enlistmentreminder",
                constraint=models.UniqueConstraint(
                    fields=("enlistment", "matter", "due_on", "days_before"),
                    name="one_enlistment_reminder",
                ),
            ),
            migrations.AddConstraint(
                model_name="devicemodel",
                constraint=models.UniqueConstraint(
                    fields=("manufacturer", "name"), name="one_model_per_name"
                ),
            ),
            migrations.AddIndex(
                model_name="stockupload",
                index=models.Index(fields=["state", "due_at"], name="registry_st_state_b2fadb_idx"),
            ),
            migrations.AddConstraint(
                model_name="device",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("uin", ""), _negated=True),
                    fields=("uin",),
                    name="one_device_per_uin",
                    violation_error_message="Another device has this VAHAN unique number.",
                ),
            ),
            migrations.AddConstraint(
                model_name="taggingphoto",
                constraint=models.UniqueConstraint(
                    fields=("tagging", "subject"), name="one_photo_each"
                ),
            ),
            migrations.AddConstraint(
                model_name="vahanpublication",
                constraint=models.UniqueConstraint(
                    fields=("device", "topic"), name="one_publication_per_topic"
                ),
            ),
            migrations.AddConstraint(
                model_name="vehicle",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("is_visiting", False)),
                    fields=("number",),
                    name="one_vehicle_per_number",
                    violation_error_message="Vehicle with this Registration number already exists.",
                ),
            ),
            migrations.AddIndex(
                model_name="tagging",
                index=models.Index(fields=["state"], name="taggings_by_state"),
            ),
            migrations.AddConstraint(
                model_name="tagging",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("state__in", ["draft", "returned", "submitted"])),
                    fields=("device",),
                    name="one_unfinished_tagging_per_device",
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
                        ("removed_at", None),
                        ("removed_at__gt", models.F("fitted_at")),
                        _connector="OR",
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
            migrations.AddIndex(
                model_name="complaint",
                index=models.Index(
                    condition=models.Q(("state", "open")), fields=["due_at"], name="complaint_due"
                ),
            ),
            migrations.AddConstraint(
                model_name="complaint",
                constraint=models.UniqueConstraint(
                    condition=models.Q(("channel", "control_room"), ("state", "open")),
                    fields=("vehicle", "device", "owner"),
                    name="one_open_fault_per_vehicle",
                ),
            ),
        ),
    ]
