from datetime import timedelta
from typing import Any

from django.contrib import admin, messages
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Channel, Party, Rule
from alerts.rules import wording
from alerts.rules.addressing import has_link
from alerts.rules.conditions import rulebook_of_period
from alerts.rules.forms import RuleForm
from ersslink.admin import NewestPaginator, RecordOnly
from registry.admin.searching import FindsPlates
from tracking.models.points_of_interest import PointOfInterest

CONDITIONS: list[Any] = [
    *("categories", "office_ids", "geofence", "speed_above_kmh", "lasting_minutes"),
    *("count_at_least", "hours_from", "hours_until", "weekdays", "includes_late"),
]
COLUMNS = ["created_at", "rule", "alert", "party", "name", "channel", "outcome", "problem"]


def _in_a_day(**conditions: str) -> Subquery:
    since = timezone.now() - timedelta(days=1)
    firings = Firing.objects.filter(rule=OuterRef("pk"), fired_at__gte=since, **conditions)
    return Subquery(firings.values("rule").annotate(count=Count("*")).values("count"))


@admin.register(Rule)
class RuleAdmin(admin.ModelAdmin[Rule]):
    form = RuleForm
    list_display = ["name", "is_active", "event", "tells", "by", "fired", "cooled_off"]
    list_filter = ["is_active", "event"]
    search_fields = ["name"]
    autocomplete_fields = ["users"]
    # A rule's firings would each be listed on the page that refuses to delete it.
    actions = None
    fieldsets = [
        (None, {"fields": ["name", "is_active", "event", "raises_alert"]}),
        (
            _("Conditions"),
            {"fields": CONDITIONS, "description": _("All must hold. An empty one always does.")},
        ),
        (
            _("Who hears of it"),
            {"fields": ["parties", "users", "channels", "webhook", "cooling_off_minutes"]},
        ),
    ]

    class Media:
        css = {"all": ["css/rule-form.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Rule]:
        rules = super().get_queryset(request).select_related("webhook").prefetch_related("users")
        return rules.annotate(fired=_in_a_day(), cooled=_in_a_day(state=Firing.State.COOLING_OFF))

    def has_delete_permission(self, request: HttpRequest, obj: Rule | None = None) -> bool:
        """One that has fired is part of the record, and is switched off instead."""
        return not (obj and obj.firings.exists()) and super().has_delete_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: Rule, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        rulebook_of_period.cache_clear()
        for channel in obj.channels:
            if not has_link(channel):
                warning = gettext("%(channel)s is not configured on this site, so none is sent.")
                messages.warning(request, warning % {"channel": Channel(channel).label})
        units = PointOfInterest.objects.filter(kind="enforcement")
        if Party.ENFORCEMENT in obj.parties and not units.exists():
            messages.warning(request, gettext("The map has no enforcement unit to tell yet."))

    @admin.display(description=_("Tells"))
    def tells(self, rule: Rule) -> str:
        whom = [*(Party(party).label for party in rule.parties), *rule.users.all(), rule.webhook]
        return ", ".join(str(one) for one in whom if one)

    @admin.display(description=_("Channels"))
    def by(self, rule: Rule) -> str:
        channels = [*rule.channels, *([Channel.WEBHOOK] if rule.webhook else [])]
        return ", ".join(str(Channel(channel).label) for channel in channels)

    @admin.display(description=_("Fired in 24 hours"))
    def fired(self, rule: Any) -> int:
        return rule.fired or 0

    @admin.display(description=_("Of those, cooling off"))
    def cooled_off(self, rule: Any) -> int:
        return rule.cooled or 0


@admin.register(Delivery)
class DeliveryAdmin(RecordOnly, FindsPlates, admin.ModelAdmin[Delivery]):
    list_display = [*COLUMNS]
    fields = [*COLUMNS, "address", "message"]
    list_filter = ["firing__rule", "channel", "obstacle", "message__state"]
    list_select_related = ["firing__rule", "firing__vehicle", "firing__alert", "message"]
    search_fields = ["firing__alert__vehicle__number__exact"]
    plate_field = "firing__alert__vehicle__number"
    search_help_text = _("A whole registration number.")
    sortable_by = []
    paginator = NewestPaginator
    show_facets = admin.ShowFacets.NEVER

    @admin.display(description=_("Rule"))
    def rule(self, delivery: Delivery) -> str:
        return delivery.firing.rule.name

    @admin.display(description=_("Alert"))
    def alert(self, delivery: Delivery) -> str:
        words = (delivery.firing.vehicle, wording.title_of(delivery))
        return format_html('<a href="{}">{}: {}</a>', wording.path_of(delivery), *words)
