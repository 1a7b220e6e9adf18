from ersslink.models import Message


def send(message: Message) -> None:
    pass
