def routes_for(bus, users):
    """Account pages act on whoever is signed in. A reset link is its own key."""
    return []
