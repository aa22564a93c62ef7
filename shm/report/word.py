"""A document as DOCX, to be finished in Word: real headings, lists, tables and captions."""

import io
import math
from collections import Counter
from collections.abc import Sequence
from datetime import UTC
from itertools import takewhile
from typing import Any

import docx
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt, RGBColor

from shm import times
from shm.report.canvas import WIDTH
from shm.report.document import Document
from shm.report.layout import Block, Layout, PageCell, Picture, lay_out
from shm.report.word_styles import (
    ACCENT,
    HAIRLINE,
    MUTED,
    SHADE,
    TINTS,
    TONES,
    add_field,
    dress,
    element,
    new_numbering,
    set_styles,
)
from shm.site.reporting.images import size_of

# In mm.
_LETTER = 1.55  # Of a table's text, on average.
_BOLD = 1.15
_CELL_MARGINS = 4.2
_WIDEST_COLUMN = 36.0
_LEAST_PROSE = 45.0
_PHOTOGRAPH = (82.0, 63.0)
_LOGO = (50.0, 14.0)
_FEW_COLUMNS = 5  # Their headings have room for one line.
_ROWS_KEPT_TOGETHER = 12
_LINES_ON_A_PAGE = 54
_LETTERS_IN_A_LINE = 105
_SMALLEST_PRINT = 0.75  # As a share of the usual.
_LONGEST_PROPERTY = 255
_RULE = (HAIRLINE, 4)


def as_docx(document: Document) -> bytes:
    layout = lay_out(document, "png")
    writer = _Writer(layout)
    properties = writer.file.core_properties
    properties.title = f"{layout.title}: {layout.subject}"[:_LONGEST_PROPERTY]
    properties.author, properties.comments = layout.engineer[:_LONGEST_PROPERTY], ""
    properties.created = properties.modified = times.to_datetime(document.made, UTC)
    writer.margins()
    writer.letterhead()
    for block in layout.blocks:
        writer.write(block)
    output = io.BytesIO()
    writer.file.save(output)
    return output.getvalue()


class _Writer:
    def __init__(self, layout: Layout) -> None:
        self.file: Any = docx.Document()
        self._layout, self._counts = layout, Counter[str]()
        self._starts_a_page = False
        share = min(_LINES_ON_A_PAGE / _lines_to_sign(layout), 1.0)
        self._is_one_page = share >= _SMALLEST_PRINT
        set_styles(self.file, layout.language, share if self._is_one_page else 1.0)
        # python-docx searches all the styles each time one is named.
        self._style_ids = {style.name: style.style_id for style in self.file.styles}

    def margins(self) -> None:
        layout, section = self._layout, self.file.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm((210 - WIDTH) / 2)
        section.top_margin, section.bottom_margin = Mm(18), Mm(17)
        section.header_distance = section.footer_distance = Mm(9)
        section.different_first_page_header_footer = True
        running = (" ".join(each.split())[:70] for each in (layout.subject, f"{layout.title} {layout.number}"))
        section.header.paragraphs[0].text = "\t".join(running)
        if layout.simulated:
            for warning in (section.header.add_paragraph(style="Header"), section.first_page_header.paragraphs[0]):
                _run(warning, layout.simulated, TONES["fail"], is_bold=True)
        for footer in (section.footer, section.first_page_footer):
            line = footer.paragraphs[0]
            line.text = f"{layout.imprint}\t{layout.words['page']} "
            add_field(line, "PAGE", "1")
            line.add_run(" / ")
            add_field(line, "NUMPAGES", "1")

    def letterhead(self) -> None:
        layout = self._layout
        if layout.logo or layout.company:
            room = _fitted(layout.files[layout.logo], _LOGO) + _CELL_MARGINS if layout.logo else 0
            cells = self._grid([room, WIDTH - room] if room else [WIDTH]).add_row().cells
            for cell in cells:
                dress(cell, bottom=(ACCENT, 8))
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            if layout.logo:
                self._picture(cells[0].paragraphs[0], Picture(layout.logo, ""), room - _CELL_MARGINS)
            for number, line in enumerate(layout.company):
                self._line(cells[-1], "Small Print" if number else "Company", is_first=not number).add_run(line)
        self._line(self.file, "Title").add_run(layout.title)
        self._line(self.file, "Subtitle").add_run(layout.subject)
        for name, value in layout.facts:
            line = self._line(self.file, "Particulars")
            line.paragraph_format.left_indent, line.paragraph_format.first_line_indent = Mm(46), Mm(-46)
            line.paragraph_format.tab_stops.add_tab_stop(Mm(46))
            _run(line, f"{name}\t", MUTED)
            line.add_run(value)

    def write(self, block: Block) -> None:
        match block.kind:
            case "heading" | "appendix":
                line = self._line(self.file, "Heading 1" if block.number else "Title")
                line.add_run(f"{block.number}  {block.text}".strip())
                line.paragraph_format.page_break_before = self._starts_a_page or not block.number
                self._starts_a_page = False
            case "text":
                self._line(self.file, "Normal").add_run(block.text)
            case "notes" | "numbered":
                self._notes(block)
            case "verdict":
                self._verdict(block)
            case "table":
                self._table(block)
            case "figure":
                self._picture(self._line(self.file, "Normal"), block.pictures[0], WIDTH)
                self._caption(self.file, "figure", block.pictures[0].caption).paragraph_format.space_before = Pt(0)
                self._gap(3)
            case "photographs":
                self._photographs(block.pictures)
            case "signatures":
                self._signatures(block.lines)
                self._starts_a_page = self._is_one_page

    def _notes(self, block: Block) -> None:
        if block.text:
            self._line(self.file, "Heading 2").add_run(block.text)
        numbering = new_numbering(self.file) if block.kind == "numbered" else None
        for number, text in enumerate(block.lines, 1):
            line = self._line(self.file, "List Number" if numbering else "List Bullet")
            line.add_run(text)
            if numbering:
                line._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = numbering
                line.paragraph_format.keep_with_next = number == len(block.lines)

    def _verdict(self, block: Block) -> None:
        self._gap(4)
        (cell,) = self._grid([WIDTH]).add_row().cells
        dress(cell, TINTS[block.tone], left=(TONES[block.tone], 32))
        heading = self._line(cell, "Verdict" if block.is_first else "Heading 2", is_first=True)
        heading.paragraph_format.space_before = Pt(4)
        _run(heading, block.text, TONES[block.tone])
        for text in block.lines:
            self._line(cell, "List Bullet").add_run(text)
        cell.paragraphs[-1].paragraph_format.space_after = Pt(5)

    def _table(self, block: Block) -> None:
        self._caption(self.file, "table", block.text).paragraph_format.keep_with_next = True
        table = self._grid(_widths(block))
        head = table.add_row()
        head._tr.get_or_add_trPr().extend([element("cantSplit"), element("tblHeader")])
        for cell, column in zip(head.cells, block.columns, strict=True):
            dress(cell, SHADE, bottom=_RULE)
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
            line = self._cell_line(cell, column.numeric, keeps_with_next=True)
            _run(line, column.text, is_bold=True)
            _run(line, f"\n{column.unit}" if column.unit else "", MUTED)
        for number, row in enumerate(block.rows, 1):
            is_kept = len(block.rows) <= _ROWS_KEPT_TOGETHER and (number < len(block.rows) or bool(block.note))
            added = table.add_row()
            added._tr.get_or_add_trPr().append(element("cantSplit"))
            for cell, column, content in zip(added.cells, block.columns, row, strict=True):
                dress(cell, bottom=_RULE)
                _fill(self._cell_line(cell, column.numeric, is_kept), content)
                for detail in content.details:
                    self._line(cell, "Small Print").add_run(detail)
        if block.note:
            self._line(self.file, "Small Print").add_run(block.note)
        self._gap(3)

    def _photographs(self, pictures: Sequence[Picture]) -> None:
        table = self._grid([WIDTH / 2] * 2)
        for first in range(0, len(pictures), 2):
            row = table.add_row()
            row._tr.get_or_add_trPr().append(element("cantSplit"))
            for cell, picture in zip(row.cells, pictures[first : first + 2], strict=False):
                line = cell.paragraphs[0]
                self._picture(line, picture, _fitted(self._layout.files[picture.file], _PHOTOGRAPH))
                line.alignment, line.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, False
                form = self._caption(cell, "photograph", picture.caption).paragraph_format
                form.space_before, form.space_after = Pt(0), Pt(10)
        self._gap(3)

    def _signatures(self, roles: Sequence[str]) -> None:
        self._gap(8)
        words, between = self._layout.words, 6.0
        width = (WIDTH - 2 * between) / 3
        table = self._grid([width, between, width, between, width])
        for cell, role in zip(table.add_row().cells[::2], roles, strict=True):
            line = self._line(cell, "Normal", is_first=True)
            line.paragraph_format.space_after, line.paragraph_format.keep_with_next = Mm(12), True
            _run(line, role, is_bold=True)
        for label in ("name", "licence", "date"):
            for number, cell in enumerate(table.add_row().cells[::2]):
                dress(cell, bottom=_RULE)
                line = self._cell_line(cell, is_numeric=False, keeps_with_next=label != "date")
                _run(line, f"{words[label]}  ", MUTED)
                line.add_run(self._layout.engineer if (label, number) == ("name", 0) else "")

    def _caption(self, within: Any, kind: str, text: str) -> Any:
        self._counts[kind] += 1
        line, label = self._line(within, "Caption"), self._layout.words[kind]
        _run(line, f"{label} ", is_bold=True)
        add_field(line, f"SEQ {label} \\* ARABIC", str(self._counts[kind]), is_bold=True)
        _run(line, ". ", is_bold=True)
        line.add_run(text)
        return line

    def _picture(self, line: Any, picture: Picture, width: float) -> None:
        shape = line.add_run().add_picture(io.BytesIO(self._layout.files[picture.file]), width=Mm(width))
        shape._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        shape._inline.docPr.set("descr", picture.caption)
        line.paragraph_format.keep_with_next = True

    def _grid(self, widths: Sequence[float]) -> Any:
        table = self.file.add_table(0, len(widths))
        table.autofit = False
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width)
        return table

    def _line(self, within: Any, style: str, is_first: bool = False) -> Any:
        """A cell comes with its first paragraph."""
        line = within.paragraphs[0] if is_first else within.add_paragraph()
        line._p.style = self._style_ids[style]
        return line

    def _cell_line(self, cell: Any, is_numeric: bool, keeps_with_next: bool) -> Any:
        line = self._line(cell, "Table Text", is_first=True)
        if is_numeric:
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if keeps_with_next:
            line.paragraph_format.keep_with_next = True
        return line

    def _gap(self, points: float) -> None:
        """Word joins two tables that nothing parts."""
        form = self.file.add_paragraph().paragraph_format
        form.space_after, form.line_spacing = Pt(0), Pt(points)
        form.keep_with_next = points > 3


def _run(line: Any, text: str, colour: str = "", is_bold: bool | None = None) -> None:
    run = line.add_run(text)
    run.bold = is_bold
    if colour:
        run.font.color.rgb = RGBColor.from_string(colour)


def _fill(line: Any, cell: PageCell) -> None:
    if cell.style in TONES:
        _run(line, cell.text, TONES[cell.style], is_bold=True)
    elif cell.style == "code":
        font = line.add_run(cell.text).font
        font.name, font.size = "Courier New", Pt(7)
    else:
        line.add_run(cell.text)


def _lines_to_sign(layout: Layout) -> float:
    """About how many there are up to the signatures. Only Word knows, and it is asked too late."""
    title, signatures, heading, row = 4, 8, 1.6, 1.2
    lines = title + signatures + len(layout.facts) + max(len(layout.company), 4.0 if layout.logo else 0.0)
    for block in takewhile(lambda block: block.kind != "signatures", layout.blocks):
        lines += heading + row * len(block.rows) + (heading if block.rows else 0)
        lines += sum(math.ceil(len(line) / _LETTERS_IN_A_LINE) for line in block.lines)
    return lines


def _fitted(picture: bytes, box: tuple[float, float]) -> float:
    """Its width."""
    width, height = size_of(picture)
    return min(box[0], box[1] * width / height)


def _widths(table: Block) -> list[float]:
    """A column is as wide as its longest cell, within bounds. Those for prose take the rest, or else all share it."""
    widths = []
    for at, column in enumerate(table.columns):
        cells = [row[at] for row in table.rows]
        unbroken = [column.text] if len(table.columns) <= _FEW_COLUMNS else column.text.split()
        longest = max(_BOLD * max(map(len, unbroken), default=0), len(column.unit), *(len(cell.text) for cell in cells))
        is_code = any(cell.style == "code" for cell in cells)
        needed = (longest + 1) * _LETTER + _CELL_MARGINS
        widths.append(_LEAST_PROSE if column.wide else needed if is_code else min(needed, _WIDEST_COLUMN))
    if (spare := WIDTH - sum(widths)) < 0:
        return [width * WIDTH / sum(widths) for width in widths]
    takers = [at for at, column in enumerate(table.columns) if column.wide] or range(len(widths))
    return [width + (spare / len(takers) if at in takers else 0) for at, width in enumerate(widths)]
