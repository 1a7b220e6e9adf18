from django.urls import path

from ersslink.sms.reports import receive_report

urlpatterns = [path("sms/reports/<uuid:key>/<slug:signature>/", receive_report, name="sms-report")]
