from django.apps import AppConfig


class RegistryConfig(AppConfig):
    name = "registry"

    def ready(self) -> None:
        from auditlog.registry import auditlog

        # A model opts out with `audited = False` if it is itself a log, or holds secrets.
        for model in filter(lambda model: getattr(model, "audited", True), self.get_models()):
            auditlog.register(
                model,
                exclude_fields=["password", "last_login", "digest", "updated_at"],
                m2m_fields={field.name for field in model._meta.many_to_many},
            )
