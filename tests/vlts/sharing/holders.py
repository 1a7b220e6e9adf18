from django.test import Client

from tests.support import cast
from vlts.models.sharing import Scope, SharingKey

SHARING = "/api/v1/sharing/"


class Holder:
    """An authority with a key."""

    def __init__(self, scopes=Scope.values, offices=(), office="ML05", **fields):
        fields = {"name": "Test State centre", "phone": "3610000000", **fields}
        self.key = SharingKey(scopes=scopes, fallback_office=cast.office(office), **fields)
        self.client = Client(headers={"Authorization": f"Bearer {self.key.issue()}"})
        self.key.offices.set([cast.office(code) for code in offices])

    def get(self, path, **query):
        return self.client.get(SHARING + path, query)

    def post(self, path, body):
        return self.client.post(SHARING + path, body, content_type="application/json")

    def hand_over(self, **body):
        return self.post("hand-overs/", {"reference": "T-1", "vehicle": "AS01ZZ0001", **body})

    def drain(self, feed, cursor="oldest", **query):
        """All that is waiting, and the cursor to go on from."""
        rows = []
        while True:
            page = self.get(f"{feed}/", cursor=cursor, **query).json()
            assert len(page["results"]) <= query.get("limit", 5000)
            rows, cursor = rows + page["results"], page["cursor"]
            if not page["next"]:
                return rows, cursor
