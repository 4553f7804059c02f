"""Threads keep the order of their work, and what the calling thread had set."""

import threading
import time
from pathlib import Path

import numpy as np
import pytest

from bolt_tcd import threads
from bolt_tcd.readers.files import note_input, recording
from bolt_tcd.threads import allowing, side_by_side


def thread_of(_):
    return threading.get_ident()


def test_there_are_none_unless_allowed():
    assert set(side_by_side(thread_of, range(5))) == {threading.get_ident()}


def test_work_runs_at_once_keeps_its_order_and_starts_no_further_threads():
    meeting = threading.Barrier(3, timeout=20)

    def work(item):
        meeting.wait()
        time.sleep(0.01 * (3 - item))
        return item, set(side_by_side(thread_of, range(2))) == {threading.get_ident()}

    with allowing(3):
        assert side_by_side(work, range(3)) == [(0, True), (1, True), (2, True)]


def test_inputs_are_recorded_and_numpy_keeps_its_settings():
    paths, meeting = [Path("a"), Path("b")], threading.Barrier(2, timeout=20)

    def work(path):
        meeting.wait()
        note_input(path)
        return np.geterr()["divide"]

    with allowing(2), recording() as seen, np.errstate(divide="raise"):
        assert side_by_side(work, paths) == ["raise", "raise"]
    assert seen == set(paths)


@pytest.mark.parametrize("in_caller", [True, False])
def test_a_fault_in_any_thread_ends_the_work(in_caller):
    caller, started = threading.get_ident(), []

    def work(item):
        started.append(item)
        if (threading.get_ident() == caller) == in_caller:
            raise KeyboardInterrupt
        time.sleep(0.05)

    with allowing(2), pytest.raises(KeyboardInterrupt):
        side_by_side(work, range(400))
    assert len(started) < 400


@pytest.mark.parametrize(
    ("cores", "setting", "count"),
    [(16, "", 4), (2, "", 2), (16, "1", 1), (16, "2,1", 2), (2, "8", 2), (3, "0", 3), (3, "x", 3)],
)
def test_how_many(cores, setting, count, monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: cores)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads.spare_threads() == count
