from tracking.live.screens import ScreenConsumer


class PopUpConsumer(ScreenConsumer):
    group = "pop-ups"
