"""A report's list of the inputs that a verdict rests on."""

from collections.abc import Iterator

from shm.language import Phrase
from shm.report.document import Column, Notes, Part, Table
from shm.site.load_tests.inputs import basis_of_test
from shm.site.site import Site


def input_parts(site: Site, test_id: str) -> Iterator[Part]:
    basis = basis_of_test(site, test_id)
    columns = [Column(Phrase("Part of the project file")), Column(Phrase("As typed, and in brackets as understood"))]
    yield Table(Phrase("Inputs that the verdict rests on"), columns, list(basis.tables.items()))
    if basis.remarks:
        yield Notes(basis.remarks, Phrase("Inputs to look at again"))
