import numpy as np
import pytest

from shm.errors import InputError
from shm.report import monitoring_report
from shm.site.alarms.handling import acknowledge, catch_up, list_alarms
from shm.site.editing import Draft, save
from shm.times import DAY
from tests.report.sites import FLOOR, START, pages, sheets, site_with, watch, word_text
from tests.support import shm

QUIET = 1 + np.random.default_rng(1).normal(0, 0.01, 60 * 24)


def finding(site, *period):
    rows = sheets(monitoring_report(site, "xlsx", "en", *period))["Summary"]
    return " ".join(str(value) for _, value in rows[[name for name, _ in rows].index("Result") :])


def test_green_needs_a_limit_and_readings_throughout(tmp_path):
    with site_with(tmp_path / "whole", FLOOR) as site:
        watch(site, QUIET)
        assert finding(site).startswith("Within limits")
        assert "mid (50%)" in finding(site, START, START + 120 * DAY)
        assert "mid (0%)" in finding(site, START - 9 * DAY, START - DAY)
    with site_with(tmp_path / "gap", FLOOR) as site:
        watch(site, QUIET, skip=slice(240, 600))
        assert "not all was checked Readings cover only part of the period: mid (75%)" in finding(site)
    with site_with(tmp_path / "free", FLOOR.replace("limits =", "#").replace("member =", "#")) as site:
        watch(site, QUIET)
        assert "No limit is set for mid" in finding(site)


def test_an_alarm_counts_only_in_its_period(tmp_path):
    with site_with(tmp_path, FLOOR) as site:
        watch(site, np.where(np.arange(len(QUIET)) // 3 == 400, 9.5, QUIET))
        assert finding(site, START, START + 40 * DAY).startswith("Within limits")
        catch_up(site)
        acknowledge(site, next(each.id for each in list_alarms(site) if each.level == "alarm"), "Budi", "A truck")
        text = " ".join(pages(monitoring_report(site, "pdf", "en")))
    assert "Limits exceeded • Alarm: mid: reading reached 9.5 mm" in text
    assert "Acknowledged by Budi" in text


def test_a_step_within_the_limits_is_not_green(tmp_path):
    with site_with(tmp_path, FLOOR) as site:
        watch(site, QUIET + 0.5 * (np.arange(len(QUIET)) >= 720))
        assert finding(site).startswith("Needs an engineer's attention")
        steps = sheets(monitoring_report(site, "xlsx", "en"))["Sudden steps"]
    assert steps[3][3] == pytest.approx(0.5, abs=0.02)


def test_nothing_to_report_on_is_an_error(tmp_path):
    with site_with(tmp_path, FLOOR) as site:
        with pytest.raises(InputError, match="no readings"):
            monitoring_report(site, "pdf", "en")
        watch(site, QUIET[:1])
        with pytest.raises(InputError, match="The readings run from"):
            monitoring_report(site, "pdf", "en", START + DAY)
        assert "Monitoring report" in pages(monitoring_report(site, "pdf", "en"))[0]


def test_the_command_takes_a_period_and_the_projects_language(tmp_path):
    with site_with(tmp_path, f'language = "id"\n{FLOOR}') as site:
        watch(site, QUIET)
    shm("report", site.file.path, "-o", tmp_path / "r.xlsx", "--from", "2026-01-10", "--to", "2026-01-20")
    book = sheets((tmp_path / "r.xlsx").read_bytes())
    assert ("Periode", "10 Jan 2026 00.00 s.d. 20 Jan 2026 00.00") in book["Ringkasan"]
    assert book["Hasil per sensor"][3][2] == 10 * 24 + 1


def test_word_has_the_conclusions_and_an_edit_in_words(tmp_path):
    with site_with(tmp_path, FLOOR) as site:
        watch(site, np.where(np.arange(len(QUIET)) // 3 == 400, 9.5, QUIET))
        draft = Draft(site)
        draft.set(("sensors", "mid", "limits", "alarm"), "8.5 mm")
        save(site, draft, "Budi")
        text = word_text(monitoring_report(site, "docx", "id"))
    assert "Batas alarm terlampaui pada mid." in text
    assert "Sensor mid, batas, tingkat alarm: 8 mm → 8,5 mm" in text
    assert "sensors" not in text
