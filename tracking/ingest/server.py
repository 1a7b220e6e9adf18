"""The ingest process: wires listeners, journal and lanes together, and stops them in order."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from ssl import SSLContext

from django.conf import settings
from django.utils.module_loading import import_string

from tracking.ingest.courier import Courier
from tracking.ingest.doorway import Doorway
from tracking.ingest.intake import Intake
from tracking.ingest.journal import Journal
from tracking.ingest.links import Switchboard
from tracking.ingest.pipeline import Pipeline
from tracking.ingest.segments import keep_tidy
from tracking.ingest.store_lane import StoreLane
from tracking.ingest.turns import Turns
from tracking.ingest.urgent_lane import UrgentLane

BACKLOG = 4096
IDLE_CHECK_EVERY_S = 15
# What a lane has not stored by then is replayed from the journal at the next start.
LANE_STOP_LIMIT_S = 2


@asynccontextmanager
async def running_ingest(
    journal_folder: Path, listeners: Mapping[socket.socket, SSLContext | None]
) -> AsyncIterator[Switchboard]:
    journal = Journal(journal_folder)
    pipeline = Pipeline(journal.id)
    urgent = UrgentLane(pipeline)
    store = StoreLane(pipeline, journal, urgent)
    board = Switchboard(
        pipeline, Intake(journal, urgent, store), Courier(), Turns(store.is_at_ease)
    )
    urgent.start()
    store.start()
    loop = asyncio.get_running_loop()
    try:
        # If one of these tasks dies the process ends, and the supervisor starts a sound one.
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(board.intake.run())
            chores = [tasks.create_task(work) for work in (board.courier.run(), _cut_idle(board))]
            chores.append(tasks.create_task(keep_tidy(journal_folder, journal.id)))
            chores.append(tasks.create_task(import_string(settings.INGEST_REPORTER)(board)))
            servers = [
                await loop.create_server(
                    lambda: Doorway(board), sock=listener, backlog=BACKLOG, ssl=tls
                )
                for listener, tls in listeners.items()
            ]
            try:
                yield board
            finally:
                for server in servers:
                    server.close()
                for link in list(board.links):
                    link.transport.abort()
                # Lets each link hand in its unterminated frame.
                await asyncio.sleep(0.05)
                board.intake.close()
                for chore in chores:
                    chore.cancel()
    finally:
        for lane in (urgent, store):
            lane.stopping.set()
            await asyncio.to_thread(lane.join, LANE_STOP_LIMIT_S)
        journal.close()


async def _cut_idle(board: Switchboard) -> None:
    while True:
        await asyncio.sleep(IDLE_CHECK_EVERY_S)
        board.cut_idle_links(time.monotonic())
