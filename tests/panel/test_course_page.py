"""What a course page holds. tests/browser/test_course_page.py plays it."""

import math
import re
from html import unescape

import pytest

import rejsamp_widgets as rs
from rejsamp_widgets.panel.course_page import document, recording
from tests.black_boxes import opaque
from tests.course_pages import frames_of, short_recordings, words_of  # noqa: F401

PAIR = "Normal(0, 1)", "StudentT(2)"


@pytest.fixture
def saved(explore, tmp_path):
    def save(*arguments, **keywords):
        panel = explore(*arguments, **keywords).panel
        return panel.save(tmp_path / "a.html").read_text(encoding="utf-8")

    return save


@pytest.mark.parametrize(
    "example",
    [
        *("bumps", "six", "esup", "adaptive", "ziggurat", "ziggurat-bumps"),
        *("dimensions", "disc", "banana", "orbital", "compare-methods"),
    ],
)
def test_a_page_holds_the_panels_run_and_a_step_in_three_lines(explore, tmp_path, example):
    hands = explore(example=example, proposals=137, seed=5)
    page = hands.panel.save(tmp_path / "a.html").read_text(encoding="utf-8")
    at_rest, *beats = frames_of(page)[137]
    assert 'data-open="137"' in page
    for run in hands.panel.runs:
        assert run.proposed == 137
        assert f"{run.accepted} of 137 kept" in words_of(at_rest)
    lanes = len(hands.panel.runs)
    assert [beat.count('class="rs-numbers"') / lanes for beat in beats] == [1, 2, 3, 3]


def test_a_long_run_is_kept_to_its_end_and_to_the_size(explore, tmp_path, monkeypatch):
    monkeypatch.undo()
    panel = explore(*PAIR, proposals=1_234_567).panel
    path = panel.save(tmp_path / "a.html")
    frames = frames_of(path.read_text(encoding="utf-8"))
    assert list(frames)[:101] == list(range(101))
    assert f"{panel.run.accepted:,} of 1,234,567 kept" in words_of(frames[1_234_567][0])
    assert path.stat().st_size < 1_000_000


def test_stops_are_left_out_to_fit(saved, monkeypatch):
    whole = saved(*PAIR, proposals=137)
    monkeypatch.setattr(document, "MAX_BYTES", len(whole.encode()) - 15_000)
    thinned = saved(*PAIR, proposals=137)
    assert len(thinned.encode()) <= document.MAX_BYTES
    assert {0, 1, 137, 5000} <= frames_of(thinned).keys() < frames_of(whole).keys()


def test_a_replay_that_takes_too_long_ends_early_and_says_so(saved, monkeypatch):
    monkeypatch.setattr(recording, "SECONDS", -1)
    page = saved(*PAIR, proposals=2000)
    assert list(frames_of(page)) == [0, 1]
    assert 'data-open="1"' in page
    assert "The run had 2,000" in page


def test_a_black_box_is_played_on_less_far_and_is_not_called_proved(saved):
    frames = frames_of(saved(opaque(lambda x: math.exp(-x * x / 2)), "StudentT(2)"))
    assert max(frames) == 2000
    assert "not proved" in words_of(frames[2000][0])


def test_the_page_has_the_inputs_and_the_working_of_each_proposal(saved):
    page = saved(
        "x^(a-1) exp(-x) for x > 0", "Exponential(0.3) vs Exponential(0.5) vs adaptive", a=3
    )
    assert "a = 3" in words_of(re.search("<header>.*</header>", page, re.S)[0])
    working = re.search("<details.*</details>", page, re.S)[0]
    assert re.findall('"rs-title">(.*?)<', working) == ["Exponential(0.3)", "Exponential(0.5)"]
    assert "<math" in working


def test_one_plot_alone_keeps_its_lines(explore, tmp_path):
    path = explore(*PAIR).panel.save(tmp_path / "a.html", plot="darts")
    frame = frames_of(path.read_text(encoding="utf-8"))[1][0]
    assert frame.count("rs-card") == 1
    assert "Draw x from g" in words_of(frame)


def test_a_refusal_is_a_still_and_a_typo_is_an_error(saved, tmp_path):
    still = saved("Cauchy(0, 1)", "Normal(0, 1)")
    assert list(frames_of(still)) == [0]
    assert "f/g is unbounded" in still
    with pytest.raises(rs.RejsampError, match=r"nothing to put on a page\. f: "):
        saved("exp(-x^", "Normal(0, 1)")
    assert (tmp_path / "a.html").read_text(encoding="utf-8") == still


def test_a_host_with_no_widgets_gets_the_page_or_the_mistake(explore, saved):
    framed = explore(*PAIR).panel._repr_html_()
    assert unescape(re.match('<iframe srcdoc="([^"]*)"', framed)[1]) == saved(*PAIR)
    mistake = explore("exp(<b>", "Normal(0, 1)").panel._repr_html_()
    assert "exp(&lt;b&gt;" in mistake
