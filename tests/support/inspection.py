"""What every page must be free of, whoever opens it."""

import os
import re
from collections import deque
from urllib.parse import parse_qsl, urldefrag, urljoin, urlsplit

from axe_playwright_python.sync_playwright import Axe
from django.urls import Resolver404, resolve

AXE = Axe()
SERIOUS = ("serious", "critical")
SAME_FOR_ALL = re.compile("/(delete|history)/")


def flaws_of(page):
    """Serious faults of accessibility, and sideways scrolling."""
    # To preload style sheets it would copy them inline, which the content policy refuses.
    options = {"resultTypes": ["violations"], "preload": False}
    found = AXE.run(page, options=options).response["violations"]
    flaws = [
        f"{violation['id']}: {node['html'][:200]} {node['failureSummary'][:250]}"
        for violation in found
        if violation["impact"] in SERIOUS
        for node in violation["nodes"][:3]
    ]
    excess = page.evaluate("document.documentElement.scrollWidth - window.innerWidth")
    return flaws + [f"{excess} px wider than the window"] * (excess > 1)


def keep_picture(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        file = re.sub(r"\W+", "-", name).strip("-")[:120]
        page.screenshot(path=f"{folder}/{file}.png", full_page=True)


def kind_of(url):
    """Two pages of one kind differ only in their records."""
    try:
        found = resolve(urlsplit(url).path)
    except Resolver404:
        return url
    if found.namespace == "admin":
        # Django draws these alike for every model.
        return found.url_name.rpartition("_")[2] if SAME_FOR_ALL.search(url) else found.url_name
    words = [value for value in found.kwargs.values() if re.fullmatch("[a-z_-]+", str(value))]
    asked = [name for name, _ in parse_qsl(urlsplit(url).query) if name in ("vehicle", "show")]
    return (found.route, *words, *asked)


def walk(page, label, *starts):
    """Opens one page of each kind that links lead to. Gives the flaws of each, by its address."""
    home = "{}://{}/".format(*urlsplit(page.url))
    waiting = deque([page.url, *(urljoin(home, start) for start in starts)])
    seen, flaws, errors = set(), {}, []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    while waiting:
        url = waiting.popleft()
        if (kind := kind_of(url)) in seen:
            continue
        seen.add(kind)
        answer = page.request.get(url)
        path = url.removeprefix(home[:-1])
        flaws[path] = [] if answer.ok else [f"answers {answer.status}"]
        if not answer.ok or not answer.headers["content-type"].startswith("text/html"):
            continue
        errors.clear()
        page.goto(url, wait_until="networkidle")
        keep_picture(page, f"{label} {path}")
        flaws[path] += flaws_of(page) + errors
        links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
        waiting.extend(urldefrag(link).url for link in links if str(link).startswith(home))
    return flaws
