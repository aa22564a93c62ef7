"""A laboratory test to failure. Its result is a curve, and only the engineer's own limits stop it."""

from shm.analysis.load_tests.protocols.base import Protocol
from shm.language import Phrase


class ToFailure(Protocol):
    name = "to-failure"
    has_acceptance = False

    @property
    def title(self) -> str:
        return Phrase("Laboratory test to failure")
