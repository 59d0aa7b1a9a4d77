"""Pictures as PNG files."""

from __future__ import annotations

import io

from PIL import Image


def quick_png(picture: Image.Image) -> bytes:
    """For a live picture: every colour kept, and little time spent on compression."""
    file = io.BytesIO()
    picture.save(file, "png", compress_level=1)
    return file.getvalue()


def small_png(picture: Image.Image) -> bytes:
    """For a picture that a notebook stores: 256 colours, which are plenty for a plot."""
    reduced = picture.quantize(method=Image.Quantize.FASTOCTREE)
    # Each colour is the average of similar ones, which would turn white slightly grey.
    mode = picture.mode
    reduced.putpalette([255 if x > 248 else x for x in reduced.getpalette(mode) or ()], mode)
    file = io.BytesIO()
    reduced.save(file, "png")
    return file.getvalue()
