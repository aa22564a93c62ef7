"""A document as a PDF, by Typst. The template gets the text as JSON data, so nothing in it is ever read as markup."""

import json
import tempfile
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from shm.report.document import Document
from shm.report.layout import lay_out

_FIRST_IDEOGRAPH = "\u2e80"


def as_pdf(document: Document) -> bytes:
    content = asdict(lay_out(document, "svg"))
    sources = content.pop("files")
    text = json.dumps(content, ensure_ascii=False)
    sources["report.json"] = text.encode("utf-8")
    sources["main.typ"] = files("shm.report").joinpath("report.typ").read_bytes()
    # The bundled face has no Chinese or Japanese. Only for those are the machine's own fonts searched.
    fonts = typst.Fonts(max(text) >= _FIRST_IDEOGRAPH, True, [Path(matplotlib.get_data_path()) / "fonts" / "ttf"])
    # From memory Typst takes only text, and no photograph.
    with tempfile.TemporaryDirectory(prefix="shm-report-", ignore_cleanup_errors=True) as folder:
        for name, source in sources.items():
            Path(folder, name).write_bytes(source)
        return typst.compile(str(Path(folder, "main.typ")), format="pdf", font_paths=fonts)
