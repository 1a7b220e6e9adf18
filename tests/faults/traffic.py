"""Trackers that keep each frame until it is acknowledged, and never send it again after."""

import asyncio
import threading
import time
from collections import deque
from datetime import UTC, datetime
from itertools import count

from tests.support import frames
from tests.support.waiting import eventually

PATIENCE_S = 4
PANIC_EVERY_S = 2
MOST_AT_ONCE = 50
METRES_PER_DEGREE = 111_200
SET_OFF_AT = time.time()


def heartbeat(imei):
    return f"$,HBT,TEST,1.0.0,{imei},90,20,0,10,60,0000,0.0,0.0*".encode()


class Tracker:
    """On TCP, the reply to a heartbeat acknowledges all that went before it."""

    def __init__(self, bus, speed_kmh=30):
        self.bus, self.speed_kmh = bus, speed_kmh
        self.unsent = deque()
        # The second of each frame that it has made, and of each that was acknowledged.
        self.made, self.acknowledged = [], []
        self._link = None

    def report(self, second):
        north_m = (second - SET_OFF_AT) * self.speed_kmh / 3.6
        at = (25.3 + north_m / METRES_PER_DEGREE, 91.883)
        self._keep(second, self._frame(datetime.fromtimestamp(second, UTC), at))

    def press(self):
        second = int(time.time())
        self._keep(second, self._panic(datetime.fromtimestamp(second, UTC)))

    def _keep(self, second, frame):
        self.made.append(second)
        self.unsent.append((second, frame))

    def _frame(self, moment, at):
        return frames.report(self.bus.imei, time=moment, at=at, speed=self.speed_kmh)

    def _panic(self, moment):
        return frames.panic(self.bus.imei, time=moment)

    async def _exchange(self, reader, writer):
        some = list(self.unsent)[:MOST_AT_ONCE]
        writer.write(b"".join(frame for _, frame in some) + heartbeat(self.bus.imei))
        await reader.readuntil(b"$HBT*")
        return len(some)

    async def send(self, address):
        """Says whether all went through."""
        try:
            while self.unsent:
                async with asyncio.timeout(PATIENCE_S):
                    self._link = self._link or await asyncio.open_connection(*address)
                    taken = await self._exchange(*self._link)
                self.acknowledged += [self.unsent.popleft()[0] for _ in range(taken)]
        except (OSError, EOFError):
            self.hang_up()
        return not self.unsent

    def hang_up(self):
        if self._link:
            self._link[1].close()
        self._link = None


class HttpTracker(Tracker):
    def _frame(self, moment, at):
        return frames.kerala(self.bus.imei, time=moment, at=at)

    def _panic(self, moment):
        return frames.kerala(self.bus.imei, "EPB", "10", time=moment)

    async def _exchange(self, reader, writer):
        body = b"vltdata=" + self.unsent[0][1]
        writer.write(b"POST / HTTP/1.1\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body))
        head = await reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 200"), head
        await reader.readexactly(int(head.rpartition(b"Content-Length:")[2]))
        return 1


class Traffic:
    """A frame a second from each bus, two of which speed, and a new panic every two seconds."""

    def __init__(self, centre, background_panics=12):
        self.centre, self.background_panics = centre, background_panics
        self.began_at = int(time.time()) + 1
        self.speeders = [Tracker(centre.fresh_bus(), speed_kmh=110) for _ in range(2)]
        self.moving = [self._tracker(bus) for bus in centre.regulars] + self.speeders
        self.panicking = []
        self._is_ending = False
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._jobs = []

    @staticmethod
    def _tracker(bus):
        return HttpTracker(bus) if bus.serial % 3 == 0 else Tracker(bus)

    def __enter__(self):
        self._thread.start()
        for place, tracker in enumerate(self.moving):
            self._start(self._drive(tracker, place / len(self.moving)))
        self._start(self._press_now_and_then())
        return self

    def __exit__(self, *args):
        async def cancel_all():
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

        asyncio.run_coroutine_threadsafe(cancel_all(), self._loop).result(30)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _start(self, work):
        self._jobs.append(asyncio.run_coroutine_threadsafe(work, self._loop))

    def press(self):
        """A panic from a bus that has had none. Gives the bus."""
        tracker = self._tracker(self.centre.fresh_bus())
        tracker.press()
        self.panicking.append(tracker)
        self._start(self._drain(tracker))
        return tracker.bus

    @property
    def acknowledged(self):
        return sum(len(tracker.acknowledged) for tracker in self.moving)

    def flows(self):
        """Returns once each moving bus has had two more frames acknowledged."""
        wanted = [(tracker, len(tracker.acknowledged) + 2) for tracker in self.moving]
        eventually(lambda: all(len(one.acknowledged) >= least for one, least in wanted), 120)

    def finish(self):
        """Returns once every frame that was made has been acknowledged."""
        self._is_ending = True
        for job in self._jobs:
            job.result(120)

    def _address(self, tracker, turn):
        """With several ingest processes, the speeders alternate and the others are spread."""
        ingests = self.centre.ingests
        ingest = ingests[(tracker.bus.serial + turn) % len(ingests)]
        return ingest.vltdata if isinstance(tracker, HttpTracker) else ingest.tcp

    async def _drive(self, tracker, offset_s):
        turn = 0
        try:
            for second in count(self.began_at):
                await asyncio.sleep(second + offset_s - time.time())
                if self._is_ending and second > time.time() - 1:
                    break
                tracker.report(second)
                if second + 1 + offset_s < time.time():
                    continue
                if not await tracker.send(self._address(tracker, turn)) or tracker in self.speeders:
                    tracker.hang_up()
                    turn += 1
            await self._drain(tracker)
        finally:
            tracker.hang_up()

    async def _drain(self, tracker):
        try:
            for turn in count():
                if await tracker.send(self._address(tracker, turn)):
                    return
                await asyncio.sleep(0.5)
        finally:
            tracker.hang_up()

    async def _press_now_and_then(self):
        for _ in range(self.background_panics):
            if self._is_ending:
                return
            self.press()
            await asyncio.sleep(PANIC_EVERY_S)
