"""A report's list of the inputs that a verdict rests on."""

from collections.abc import Iterator

from shm.language import Phrase
from shm.project.calibration import LoadingCalibration
from shm.report.document import Column, Notes, Part, Table
from shm.site.load_tests.inputs import basis_of_test
from shm.site.site import Site
from shm.units import GRAVITY, counted_load


def input_parts(site: Site, test_id: str) -> Iterator[Part]:
    basis = basis_of_test(site, test_id)
    columns = [
        Column(Phrase("Part of the project file")),
        Column(Phrase("As typed, and in brackets as understood"), is_wide=True),
    ]
    yield Table(Phrase("Inputs that the verdict rests on"), columns, list(basis.tables.items()))
    if basis.remarks:
        yield Notes(basis.remarks, Phrase("Inputs to look at again"))


def counted_load_text(loading: LoadingCalibration, unit: str) -> str:
    """How a load that is no force becomes one. Empty for a force."""
    if counted_load(unit) == "bags" and loading.bag:
        return Phrase("Bags of {weight:.4g} kg", weight=loading.bag / GRAVITY)
    return Phrase("Spread over {area:.4g} m²", area=loading.area / 1e6) if counted_load(unit) and loading.area else ""
