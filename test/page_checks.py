"""What a page in the browser shows."""

import io

import numpy as np
from PIL import Image


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def text(page, selector):
    settle(page)
    return page.text_content(selector)


def pixels(page):
    settle(page)
    return np.array(Image.open(io.BytesIO(page.locator("#floor").screenshot())).convert("RGB"), int)


def spot(page, colour):
    """The middle of a colour on the canvas, in fractions from its top left, and its area."""
    image = pixels(page)
    rows, columns = np.nonzero((image == colour).all(axis=2))
    return np.median(columns) / image.shape[1], np.median(rows) / image.shape[0], len(rows)
