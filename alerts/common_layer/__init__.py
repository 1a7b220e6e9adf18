"""The hourly push of offences and alerts to the ministry's common layer."""
