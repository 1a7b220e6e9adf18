"""The pages of stock."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.models import Device
from registry.models.stock import StockUpload
from registry.stock import allotting, sim_status, uploading
from registry.stock.access import dealers_of, sees_stock, supplies_stock
from registry.stock.blanks import blank_sheet
from registry.stock.columns import DEVICE_COLUMNS, RENEWAL_COLUMNS
from registry.stock.forms import DealerForm, MoveForm, SearchForm, SheetForm
from registry.stock.reminders import NOTICES
from registry.stock.search import SHOWN, stock_of

Kind = StockUpload.Kind
COLUMNS: dict[str, Any] = {Kind.DEVICES: DEVICE_COLUMNS, Kind.RENEWALS: RENEWAL_COLUMNS}
PAGE_SIZE = 50


@only_for(sees_stock)
def stock(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), SearchForm(request.GET)
    form.is_valid()
    show, search = form.cleaned_data.get("show", ""), form.cleaned_data.get("q", "")
    devices = stock_of(user, show, search)
    page = Paginator(devices.none() if form.errors else devices, PAGE_SIZE)
    today = timezone.localdate()
    context = {"page": page.get_page(request.GET.get("page")), "show": show, "search": search}
    context |= {"filters": SHOWN.items(), "today": today, "soon": today + max(NOTICES)}
    context |= {"supplies": supplies_stock(user), "dealers": dealers_of(user)}
    return render(request, "stock/list.html", context)


@only_for(sees_stock)
def uploads(request: HttpRequest) -> HttpResponse:
    found = StockUpload.objects.visible_to(user_of(request)).defer("problems", "preview")
    page = Paginator(found.select_related("created_by"), PAGE_SIZE)
    return render(request, "stock/uploads.html", {"page": page.get_page(request.GET.get("page"))})


def _new_upload(request: HttpRequest, kind: str) -> HttpResponse:
    user, for_devices = user_of(request), kind == Kind.DEVICES
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = SheetForm(*sent, user=user, for_devices=for_devices)
    if form.is_valid():
        file, model = form.cleaned_data["file"], form.cleaned_data.get("model")
        try:
            return redirect(uploading.submit(kind, file, model, user=user))
        except ValidationError as error:
            form.add_error(None, error)
    context = {"form": form, "for_devices": for_devices, "columns": COLUMNS[kind], "kind": kind}
    return render(request, "stock/new.html", context)


@only_for(supplies_stock)
def upload_devices(request: HttpRequest) -> HttpResponse:
    return _new_upload(request, Kind.DEVICES)


@only_for(sees_stock)
def upload_renewals(request: HttpRequest) -> HttpResponse:
    return _new_upload(request, Kind.RENEWALS)


@only_for(sees_stock)
def blank(request: HttpRequest, kind: str, suffix: str) -> Any:
    return blank_sheet(COLUMNS[kind], f"{kind}.{suffix}")


def _upload(request: HttpRequest, pk: int) -> StockUpload:
    return get_object_or_404(StockUpload.objects.visible_to(user_of(request)), pk=pk)


@contextmanager
def _showing_refusal(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        messages.error(request, f"✕ {' '.join(error.messages)}")


@login_required
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    shown = _upload(request, pk)
    columns = [each for each in COLUMNS[shown.kind] if any(r[each.name] for r in shown.preview)]
    rows = [(row["row"], [(c.title, row[c.name]) for c in columns]) for row in shown.preview]
    context = {"upload": shown, "columns": columns, "rows": rows}
    context |= {"left": allotting.left_of(shown).count(), "form": DealerForm(user=user_of(request))}
    return render(request, "stock/upload.html", context)


@login_required
@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    shown = _upload(request, pk)
    with _showing_refusal(request):
        uploading.confirm(shown.pk, user=user_of(request))
    return redirect(shown)


@login_required
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    shown = _upload(request, pk)
    with _showing_refusal(request):
        uploading.discard(shown.pk, user=user_of(request))
    return redirect(shown)


@login_required
@require_POST
def allot_upload(request: HttpRequest, pk: int) -> HttpResponse:
    shown, user = _upload(request, pk), user_of(request)
    form = DealerForm(request.POST, user=user)
    with _showing_refusal(request):
        if not form.is_valid():
            raise ValidationError(_("Choose one of your own dealers."))
        dealer = form.cleaned_data["dealer"]
        _say_moved(request, allotting.allot_upload(shown, dealer, user=user), dealer)
    return redirect(shown)


@only_for(supplies_stock)
def move(request: HttpRequest) -> HttpResponse:
    """Takes the ticks of the list, or a pasted column."""
    user, is_return = user_of(request), "take_back" in request.POST
    sent = {"imeis": "\n".join(request.POST.getlist("imeis")), "dealer": request.POST.get("dealer")}
    form = MoveForm(sent if request.method == "POST" else None, user=user, required=not is_return)
    if form.is_valid():
        imeis, dealer = form.cleaned_data["imeis"], form.cleaned_data["dealer"]
        try:
            if is_return:
                _say_moved(request, allotting.take_back(imeis, user=user), None)
            else:
                _say_moved(request, allotting.allot(imeis, dealer, user=user), dealer)
            return redirect("stock")
        except ValidationError as error:
            form.add_error(None, error)
    return render(request, "stock/move.html", {"form": form})


def _say_moved(request: HttpRequest, count: int, dealer: object) -> None:
    if dealer:
        text = ngettext(
            "%(count)s device allotted to %(dealer)s.",
            "%(count)s devices allotted to %(dealer)s.",
            count,
        ) % {"count": f"{count:,}", "dealer": dealer}
    else:
        text = ngettext("%(count)s device taken back.", "%(count)s devices taken back.", count) % {
            "count": f"{count:,}"
        }
    messages.success(request, text)


@login_required
@require_POST
def check_sim(request: HttpRequest, imei: str) -> HttpResponse:
    user = user_of(request)
    device = get_object_or_404(Device.objects.visible_to(user), imei=imei)
    with _showing_refusal(request):
        sim_status.refresh_now(device, user=user)
        messages.success(request, _("This is what the M2M provider says now."))
    return redirect(f"{reverse('stock')}?q={device.imei}")
