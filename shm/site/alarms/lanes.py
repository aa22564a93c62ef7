"""Which rows are scanned as one series.

A doubtful stretch for which there was no room lies among other rows. Mixed with them, its values would break up their
alarms and they its own, so it is scanned by itself.
"""

from shm.site.readings import Readings
from shm.store.placement import Stretch


def lanes(readings: Readings, logger: str, since: int) -> tuple[Readings, list[tuple[Stretch, Readings]]]:
    """The logger's main series, and each stretch apart from it that reaches past `since`."""
    store = readings.store
    main, apart = store.stretches(logger), []
    for stretch in [each for each in main if each.standing == "doubtful" and each.end > since]:
        if rows := store.bounded(stretch):
            others = [each for each in main if each != stretch]
            among = (each.within(rows.start, rows.end) for each in others if each.standing != "withdrawn")
            if any(store.bounded(part) for part in among if part):
                main = others
                apart.append((stretch, readings.showing(logger, [stretch])))
    return readings.showing(logger, main) if apart else readings, apart
