from django.contrib.auth.views import LogoutView
from django.urls import include, path

from registry.accounts.views import account, owners, staff

pages = [
    path("", account.account, name="account"),
    path("login/", staff.PasswordStep.as_view(), name="login"),
    path("login/code/", staff.second_step, name="second-step"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("owner/", owners.ask_mobile, name="owner-login"),
    path("owner/code/", owners.ask_code, name="owner-code"),
    path("owner/choice/", owners.choose_login, name="owner-choice"),
    path("app/", account.move_app, name="move-app"),
    path("recovery-codes/", account.new_recovery_codes, name="recovery-codes"),
    path("password/", account.ChangePassword.as_view(), name="password_change"),
    path("reset/", account.AskForReset.as_view(), name="password_reset"),
    path("reset/<uidb64>/<token>/", account.ResetPassword.as_view(), name="password_reset_confirm"),
]
urlpatterns = [path("accounts/", include(pages))]
