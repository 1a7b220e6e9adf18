from django.urls import include, path

from vlts.demo.sandbox import gateways, views

urlpatterns = [
    path("", views.page),
    path("desk/", views.desk),
    path("desk/switch/", views.switch_erss),
    path("desk/<str:incident_id>/<str:action>/", views.call_back),
    path("inboxes/", views.inboxes),
    path("mail/", views.mail),
    path("press/", views.press),
    path("", include("vlts.demo.sandbox.vahan")),
    path("", include("vlts.demo.sandbox.m2m")),
    path("", include("vlts.demo.sandbox.common_layer")),
    path("", include("vlts.demo.sandbox.webhooks")),
    path("erss/cap/", gateways.receive_cap),
    path("cgi-bin/sendsms", gateways.send_sms),
]
