from alerts.critical import CriticalAlertStage


class AlertStage(CriticalAlertStage):
    pass
