"""What every page must be free of, whoever opens it."""

from axe_playwright_python.sync_playwright import Axe

AXE = Axe()
SERIOUS = ("serious", "critical")


def flaws_of(page):
    """Serious faults of accessibility, and sideways scrolling."""
    found = AXE.run(page).response["violations"]
    flaws = [
        f"{violation['id']}: {node['html'][:200]}"
        for violation in found
        if violation["impact"] in SERIOUS
        for node in violation["nodes"][:3]
    ]
    excess = page.evaluate("document.documentElement.scrollWidth - window.innerWidth")
    return flaws + [f"{excess} px wider than the window"] * (excess > 1)
