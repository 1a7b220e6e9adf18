"""A connection that speaks HTTP: a device posting vltdata, or the gateway passing on an SMS."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from http import HTTPStatus

import httptools

from ersslink.sms.inbound import HOOK_PATH, HookError, read_hook
from tracking.ingest.links import PANIC_WAIT_S, Link, Switchboard
from tracking.models import Transport
from tracking.protocols.records import Event, Record
from tracking.protocols.vltdata import frames_in_body

# A full batch with every character URL-encoded, and room for headers.
LARGEST_REQUEST_BYTES = 256 * 1024
MOST_UNANSWERED = 256
UNFINISHED_LIMIT_S = 60
# With no Content-Length, only a pause shows where the body ends.
UNSIZED_BODY_WAIT_S = 0.5
WEIGHING_CHECK_S, WEIGHING_CHECKS = 0.01, 200
KEY = b"vltdata="
ROUTINE_ANSWER = b"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 0\r\n\r\n"

Answer = Callable[[], Awaitable[None]]


class HttpLink(Link):
    carrier = Transport.HTTP

    def __init__(self, board: Switchboard) -> None:
        super().__init__(board)
        self._parser: httptools.HttpRequestParser | None = httptools.HttpRequestParser(self)
        self._answers: deque[Answer] = deque()
        self._answering: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._is_ending = False
        # Routine posts that are yet to be answered. They come before all of `_answers`.
        self._owed = 0
        self._start_request()

    def _start_request(self) -> None:
        # As received, for firmware whose HTTP the parser refuses.
        self._raw = bytearray()
        self._url, self._body = b"", bytearray()
        self._is_sized = self._took_panic_early = False

    def data_received(self, data: bytes) -> None:
        if self._is_ending:
            return
        self.heard_at = time.monotonic()
        self._raw += data
        try:
            if self._parser:
                self._parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self._parser, self._is_sized = None, False
        if len(self._raw) > LARGEST_REQUEST_BYTES:
            self._end_with(self._refuse_as_too_large)
        elif self._raw.strip() and self._timer is None:
            self._look_again()

    def eof_received(self) -> bool:
        self._finish_unfinished()
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._finish_unfinished()
        # It holds this link, and ingest all but never collects old cycles.
        self._parser = None

    # The parser's callbacks

    def on_url(self, url: bytes) -> None:
        self._url += url

    def on_header(self, name: bytes, value: bytes) -> None:
        name = name.lower()
        self._is_sized |= name in (b"content-length", b"transfer-encoding")
        if name == b"expect" and self._answering is None:
            self.send(b"HTTP/1.1 100 Continue\r\n\r\n")

    def on_body(self, body: bytes) -> None:
        self._body += body

    def on_message_complete(self) -> None:
        assert self._parser
        method = self._parser.get_method()
        if self._is_ending or (method == b"POST" and not self._is_sized):
            return
        if len(self._body) > LARGEST_REQUEST_BYTES:
            answer: Answer = self._refuse_as_too_large
        elif method == b"POST" and self._take_routine_post():
            return
        elif method == b"POST":
            answer = self._take_post(bytes(self._body))
        elif method == b"GET" and self._url.partition(b"?")[0] == HOOK_PATH:
            answer = self._take_sms(self._url.partition(b"?")[2])
        elif method == b"GET" and self._url == b"/livez":
            answer = partial(self._say, HTTPStatus.OK, "alive\n")
        elif method == b"GET" and self._url == b"/readyz":
            self.board.intake.probe_journal()
            answer = partial(self._answer_balancer, self._receipt())
        else:
            answer = partial(self._say, HTTPStatus.METHOD_NOT_ALLOWED, "POST the key vltdata.")
        self._start_request()
        if self._parser.should_keep_alive() and len(self._answers) < MOST_UNANSWERED:
            self._queue(answer)
        else:
            self._end_with(answer)

    # Requests that stall, or that the parser cannot follow

    def _unfinished_body(self) -> bytes:
        if self._is_sized:
            return bytes(self._body)
        key_at = self._raw.find(KEY)
        return bytes(self._raw[key_at:] if key_at >= 0 else self._raw.partition(b"\r\n\r\n")[2])

    def _look_again(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(PANIC_WAIT_S, self._examine_unfinished)

    def _examine_unfinished(self) -> None:
        self._timer = None
        if self._is_ending or not self._raw.strip():
            return
        quiet_s, body = time.monotonic() - self.heard_at, self._unfinished_body()
        is_unsized = self._parser is None or (bool(body) and not self._is_sized)
        if quiet_s > (UNSIZED_BODY_WAIT_S if is_unsized else UNFINISHED_LIMIT_S):
            self._finish_unfinished()
            return
        if not self._took_panic_early and quiet_s < 2 * PANIC_WAIT_S:
            for frame in frames_in_body(body):
                if any(record.panic and record.imei for record in self.decoder.decode(frame)):
                    self._took_panic_early = True
                    self.take(frame)
        self._look_again()

    def _finish_unfinished(self) -> None:
        if self._is_ending:
            return
        answer = self._take_post(self._unfinished_body()) if self._raw.strip() else None
        # A body cut short is kept, but its device must send it again, so it gets no answer.
        self._end_with(None if self._is_sized else answer)

    # Answers

    def _take_routine_post(self) -> bool:
        """The usual post, whose device has no command waiting, needs no task to answer it."""
        assert self._parser
        routine = self._body.startswith(KEY) and self.forms.recognise(bytes(self._body), len(KEY))
        if not routine or routine[0].is_comma or self.board.courier.has_command_for(routine[2]):
            return False
        if self._answering or self._owed >= MOST_UNANSWERED or not self.take_routine(routine):
            return False
        self._owed += 1
        self._is_ending = not self._parser.should_keep_alive()
        self.board.intake.when_journalled(self._answer_routine_post)
        self._start_request()
        return True

    def _answer_routine_post(self, is_journalled: bool) -> None:
        self._owed -= 1
        if not is_journalled:
            self.transport.abort()
        elif self._is_ending and not (self._owed or self._answering):
            self._respond(HTTPStatus.OK, b"")
            self.transport.close()
        else:
            self.send(ROUTINE_ANSWER)

    def _take_post(self, body: bytes) -> Answer:
        taken = [self.take(frame) for frame in frames_in_body(body)]
        if not taken:
            return partial(self._say, HTTPStatus.BAD_REQUEST, "The body holds no vltdata.")
        records = [record for records, _ in taken for record in records]
        return partial(self._answer_device, self._receipt(), records, taken[0][1] or b"")

    def _take_sms(self, query: bytes) -> Answer:
        try:
            sender, text = read_hook(query)
        except HookError as error:
            return partial(self._say, error.status, str(error))
        records = self.decoder.decode(text)
        profile = self.board.pipeline.directory.profile_of(records[0].imei)
        self.board.intake.receive(text, records, Transport.SMS, sender, "", profile)
        return partial(self._answer_gateway, self._receipt())

    def _receipt(self) -> "asyncio.Future[bool]":
        journalled: asyncio.Future[bool] = asyncio.get_running_loop().create_future()

        def settle(is_journalled: bool) -> None:
            if not journalled.cancelled():
                journalled.set_result(is_journalled)

        self.board.intake.when_journalled(settle)
        return journalled

    async def _answer_device(
        self, journalled: Awaitable[bool], records: list[Record], reply: bytes
    ) -> None:
        if not await journalled:
            # Some firmware takes any answer at all as delivery, and would drop its copy.
            self.transport.abort()
            return
        imei, courier, command = records[0].imei, self.board.courier, None
        is_off = records[0].event is Event.EMERGENCY_OFF
        if imei and imei in self.imeis and not is_off and await self._weighing_is_done(imei):
            in_emergency = any(record.panic for record in records)
            command = await courier.lease_for_reply(imei, in_emergency=in_emergency)
        if self._respond(HTTPStatus.OK, command.text.encode() if command else reply) and command:
            await courier.record_sent(command, Transport.HTTP)

    async def _weighing_is_done(self, imei: str) -> bool:
        """If it takes too long, the reply goes without a command and a later one carries it."""
        for _ in range(WEIGHING_CHECKS):
            if self.urgent_frames_are_weighed(imei):
                return True
            await asyncio.sleep(WEIGHING_CHECK_S)
        return False

    async def _answer_gateway(self, journalled: Awaitable[bool]) -> None:
        self._respond(HTTPStatus.OK if await journalled else HTTPStatus.SERVICE_UNAVAILABLE, b"")

    async def _answer_balancer(self, journalled: Awaitable[bool]) -> None:
        if await journalled:
            self._respond(HTTPStatus.OK, b"ready\n")
        else:
            self._respond(HTTPStatus.SERVICE_UNAVAILABLE, b"not ready\n")

    async def _say(self, status: HTTPStatus, words: str) -> None:
        self._respond(status, words.encode())

    async def _refuse_as_too_large(self) -> None:
        reason = f"A request holds at most {LARGEST_REQUEST_BYTES} bytes."
        await self._say(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)

    def _respond(self, status: HTTPStatus, body: bytes) -> bool:
        closing = "Connection: close\r\n" if self._is_ending and not self._answers else ""
        head = f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: text/plain\r\n{closing}"
        return self.send(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)

    def _end_with(self, answer: Answer | None) -> None:
        self._is_ending = True
        self._queue(answer)

    def _queue(self, answer: Answer | None) -> None:
        if answer:
            self._answers.append(answer)
        if self._answering is None:
            self._answering = asyncio.create_task(self._answer_in_order())

    async def _answer_in_order(self) -> None:
        if self._owed:
            await self._receipt()
        while self._answers:
            await self._answers.popleft()()
        self._answering = None
        if self._is_ending:
            self.transport.close()
