"""Reloads of the queue take turns, and nothing else waits for them."""

import asyncio

from alerts.control_room import reloads

LISTS = "/control-room/lists/"


class Web:
    def __init__(self):
        self.begun, self.requests = [], []
        self.may_answer = asyncio.Semaphore(0)
        self.application = reloads.ReloadsInTurn(self.make_page)

    async def make_page(self, scope, receive, send):
        self.begun.append(scope["name"])
        await self.may_answer.acquire()
        await send({"type": "http.response.start"})

    async def ask(self, names, path=LISTS, headers=()):
        async def never_read(event):
            await asyncio.Event().wait()

        for name in names:
            scope = {"name": name, "path": path, "headers": headers}
            self.requests.append(asyncio.create_task(self.application(scope, None, never_read)))
        return await self.settled()

    async def settled(self):
        for _ in range(10):
            await asyncio.sleep(0)
        return "".join(self.begun)


def test_reloads_go_two_at_a_time_in_order_and_an_action_passes_them():
    async def go():
        web = Web()
        assert await web.ask("abcd") == "ab"
        assert await web.ask("X", "/api/v1/emergencies/1/claim/") == "abX"
        web.may_answer.release()
        assert await web.settled() == "abXc"
        web.requests[1].cancel()
        assert await web.settled() == "abXcd"

    asyncio.run(go())


def test_a_caller_with_an_unfinished_body_holds_no_place():
    async def go():
        web = Web()
        await web.ask("XY", headers=[(b"content-length", b"9")])
        assert await web.ask("abc") == "XYab"

    asyncio.run(go())


def test_reloads_that_hang_hold_up_the_next_only_for_a_while(monkeypatch):
    monkeypatch.setattr(reloads, "LONGEST_WAIT_S", 0.01)

    async def go():
        web = Web()
        await web.ask("abc")
        await asyncio.sleep(0.02)
        assert await web.settled() == "abc"

    asyncio.run(go())
