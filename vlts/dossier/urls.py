from django.urls import path

from vlts.dossier.api import CasesView, DossiersView
from vlts.dossier.views import case_page, cases_page

urlpatterns = [
    path("cases/", cases_page, name="cases"),
    path("cases/<int:case_id>/", case_page, name="case-record"),
    path("api/v1/cases/", CasesView.as_view()),
    path("api/v1/cases/<int:case_id>/dossiers/", DossiersView.as_view()),
]
