from django.apps import AppConfig


class ErsslinkConfig(AppConfig):
    name = "ersslink"
    verbose_name = "Outside links"
