from vlts.settings import *  # noqa: F403

ROOT_URLCONF = "vlts.demo.sandbox.urls"
MIDDLEWARE = [
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
]
# Browsers share cookies between the ports of one host.
CSRF_COOKIE_NAME = "sandbox_csrftoken"
CSRF_COOKIE_SECURE = False
