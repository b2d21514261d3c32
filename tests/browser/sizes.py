"""One loaded page at several sizes, which is cheaper than loading it for each."""


def resized(page, *sizes):
    """Yields each size once the page has been laid out for it."""
    for width, height in sizes:
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        yield width, height
