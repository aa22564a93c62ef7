"""An image file made fit to keep: upright, small, and without the camera's notes, such as where it stood."""

import io
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from PIL import ExifTags, Image, ImageOps

from shm.errors import InputError
from shm.language import Phrase

MOST_MEGABYTES = 30
MOST_KEPT_BYTES = 600_000
PHOTOGRAPH_PIXELS = 1600  # Along the longer side: 240 dpi across a page.
LOGO_PIXELS = 600
_MOST_DECODED_PIXELS = 50_000_000  # A JPEG is decoded at down to an eighth of its size.
_FORMATS = ("JPEG", "PNG", "WEBP", "BMP", "GIF")
_QUALITY = 80


@dataclass(frozen=True)
class Prepared:
    content: bytes
    taken: datetime | None  # By the camera's clock.


def read_image(path: Path) -> bytes:
    """Enough of it for `as_photograph` or `as_logo` to refuse one that is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MOST_MEGABYTES * 10**6 + 1)
    except OSError as error:
        raise InputError(Phrase("{file} cannot be read: {cause}.", file=path, cause=error.strerror)) from None


def as_photograph(content: bytes) -> Prepared:
    """A JPEG."""
    return _prepared(content, PHOTOGRAPH_PIXELS, "JPEG")


def as_logo(content: bytes) -> bytes:
    """A PNG."""
    return _prepared(content, LOGO_PIXELS, "PNG").content


def size_of(content: bytes) -> tuple[int, int]:
    with Image.open(io.BytesIO(content)) as image:
        return image.size


def _prepared(content: bytes, longest: int, file_format: str) -> Prepared:
    if len(content) > MOST_MEGABYTES * 10**6:
        raise InputError(Phrase("A picture may have {most} MB. Choose a smaller one.", most=MOST_MEGABYTES))
    image, taken = _decoded(io.BytesIO(content), longest)
    while True:
        image.thumbnail((longest, longest))
        output = io.BytesIO()
        image.save(output, file_format, quality=_QUALITY, optimize=True)
        if output.tell() <= MOST_KEPT_BYTES:
            return Prepared(output.getvalue(), taken)
        longest = longest * 4 // 5


def _decoded(file: BinaryIO, longest: int) -> tuple[Image.Image, datetime | None]:
    """On a new white sheet, which has none of the file's notes."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(file, formats=_FORMATS) as image:
            image.draft("RGB", (longest, longest))
            if image.width * image.height > _MOST_DECODED_PIXELS:
                raise Image.DecompressionBombError
            taken, upright = _taken(image), ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(Phrase("This picture has too many pixels. Save it smaller, as a JPEG.")) from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(Phrase("This is not a whole JPEG, PNG or WebP picture. Save it as one of those.")) from None
    upright.thumbnail((longest, longest))
    sheet = Image.new("RGB", upright.size, "white")
    sheet.paste(upright, mask=upright)
    return sheet, taken


def _taken(image: Image.Image) -> datetime | None:
    notes = image.getexif().get_ifd(ExifTags.IFD.Exif)
    clock, offset = (notes.get(tag, "") for tag in (ExifTags.Base.DateTimeOriginal, ExifTags.Base.OffsetTimeOriginal))
    for written, form in ((f"{clock}{offset}", "%Y:%m:%d %H:%M:%S%z"), (str(clock), "%Y:%m:%d %H:%M:%S")):
        with suppress(ValueError):
            return datetime.strptime(written, form)
    return None
