from registry.admin import accounts, devices, organisations, vehicles

__all__ = ["accounts", "devices", "organisations", "vehicles"]
