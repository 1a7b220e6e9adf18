"""The link to ERSS-112. Its real interface is not public; docs/outside-links.md has ours."""
