from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from registry.stock import api, views

router = SimpleRouter()
router.register("devices", api.StockDeviceViewSet, "api-stock-device")
router.register("uploads", api.StockUploadViewSet, "api-stock-upload")
router.register("dealers", api.StockDealerViewSet, "api-stock-dealer")
router.register("models", api.StockModelViewSet, "api-stock-model")

urlpatterns = [
    path("stock/", views.stock, name="stock"),
    path("stock/upload/", views.upload_devices, name="stock-upload-devices"),
    path("stock/renewals/", views.upload_renewals, name="stock-upload-renewals"),
    path("stock/move/", views.move, name="stock-move"),
    path("stock/uploads/", views.uploads, name="stock-uploads"),
    path("stock/uploads/<int:pk>/", views.upload, name="stock-upload"),
    path("stock/uploads/<int:pk>/confirm/", views.confirm, name="stock-confirm"),
    path("stock/uploads/<int:pk>/discard/", views.discard, name="stock-discard"),
    path("stock/uploads/<int:pk>/allot/", views.allot_upload, name="stock-allot-upload"),
    re_path(r"^stock/devices/(?P<imei>[0-9]{15})/sim/$", views.check_sim, name="stock-check-sim"),
    *(
        path(f"stock/templates/{kind}.{suffix}", views.blank, {"kind": kind, "suffix": suffix})
        for kind in views.COLUMNS
        for suffix in ("xlsx", "csv")
    ),
    path("api/v1/stock/", include(router.urls)),
]
