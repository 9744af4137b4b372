"""Photos and logos, made fit for a page and a PDF."""

import io
import logging
import warnings

from PIL import Image, ImageOps

from calibration.errors import InputError

MAX_PIXELS = 64_000_000
_KINDS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF")

logging.getLogger("PIL").setLevel(logging.CRITICAL)


def as_photo(data: bytes) -> bytes:
    """A JPEG, upright, and without the camera's metadata."""
    return _written(_opened(data, 1600), "JPEG", quality=85)


def as_logo(data: bytes) -> bytes:
    """A PNG."""
    return _written(_opened(data, 900), "PNG")


def _opened(data: bytes, longest_side: int) -> Image.Image:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data), formats=_KINDS) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            image.thumbnail((longest_side, longest_side))
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(
            f"The picture has more than the limit of {MAX_PIXELS // 10**6} million pixels."
        ) from None
    except Exception as error:  # The decoders raise whatever a damaged file happens to provoke.
        raise InputError("This is not a picture that can be read. Use JPEG or PNG.") from error
    on_white = Image.new("RGB", upright.size, "white")
    on_white.paste(upright, mask=upright)
    return on_white


def _written(image: Image.Image, kind: str, **options: int) -> bytes:
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()
