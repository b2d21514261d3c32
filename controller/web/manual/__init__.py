"""The manual, on the panel. `pages` is a link to `docs/`, so that a wheel carries it."""
