"""The choices that the pages share: their widgets, their place in the session, and the link."""
