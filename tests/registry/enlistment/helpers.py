from django.test import Client

from tests.registry.enlistment.records import pdf

DETAILS = {
    "name": "Test 100",
    "protocol": "comma",
    "part_number": "T-100",
    "factory_address": "A made-up factory",
    "contact": "Test Contact",
}


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def certify(client, model, kind="type_approval", url="/enlistment/certificates/new/", **fields):
    usual = {"number": f"TEST/{kind}", "issued_by": "Test Agency", "file": pdf()}
    usual |= {"issued_on": "2026-01-01", "valid_until": "2030-01-01"}
    return client.post(url, {"model": model.pk, "kind": kind, **usual, **fields})


class Staff:
    """Works Django admin as its pages would."""

    def __init__(self, user):
        self.user = user

    def get(self, url):
        return signed_in(self.user).get(url)

    def take(self, step, *subjects, **answers):
        """Returns the page that follows, with the subjects read afresh."""
        chosen = {"action": step, "_selected_action": [one.pk for one in subjects]}
        url = f"/admin/registry/{subjects[0]._meta.model_name}/"
        form = {**chosen, "confirmed": "yes", **answers}
        page = signed_in(self.user).post(url, form, follow=True)
        assert page.status_code == 200
        for subject in subjects:
            subject.refresh_from_db()
        return page.text
