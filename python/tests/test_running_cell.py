"""A cell that is advanced, read, changed and copied; and runs that are stored from memory."""

import copy
import os
import signal
import threading

import h5py
import loligo
import numpy as np
import pandas as pd
import pytest
import xarray as xr


def test_pieces_give_the_run_of_one_advance(squid):
    whole, pieces = squid.start(), squid.start()
    whole.advance("4 ms")
    for time in (0.1, "0.4 ms", (500, "us"), np.float64(1), np.int64(2)):
        pieces.advance(time)
    assert pieces.time_ms == 4
    xr.testing.assert_identical(whole.result(), pieces.result())
    np.testing.assert_array_equal(pieces.v(), pieces.result()["v"][-1])
    np.testing.assert_allclose(pieces.v(), squid.run()["v"].sel(time=4, method="nearest"), atol=1e-9)
    assert pieces.v("3 cm") == pieces.v()[pieces.x_um == 30_000] == pieces.v([(3, "cm")])
    assert 0.9 < pieces.value("na.m", at="6.5 cm") <= 1


def test_a_closed_loop_stops_the_spike_that_it_sees(squid):
    cell = squid.start()
    while cell.v("3 cm") < 0:
        cell.advance(0.1)
    untouched = copy.deepcopy(cell)
    cell.set({"membrane.channels.na.conductance": squid["membrane.channels.na.conductance"] / 100})
    for future, is_reached in ((cell, False), (untouched, True)):
        future.advance("5 ms")
        assert (loligo.spikes(future.result())["x"].max() > 90_000) == is_reached
    assert "na.conductance" in cell.result().attrs["changes"] and "changes" not in untouched.result().attrs


def test_a_waveform_is_played_into_a_running_cell(squid):
    wave = {"stimulus.0.current": "20 uA", "stimulus.0.start": "1 ms", "stimulus.0.waveform": ([0, 1], [1, 0])}
    fixed = squid.set({"simulation.dt": "5 us", "simulation.dx": "100 um", "simulation.duration": "4 ms"})
    cell = fixed.set({"stimulus.0.current": "0 uA", "stimulus.0.waveform": ([0, 1], [1, 1])}).start()
    cell.advance(1)
    cell.set(wave)
    cell.advance(3)
    np.testing.assert_allclose(cell.v(), fixed.set(wave).run()["v"][-1], atol=1e-3)


def test_bad_requests_leave_the_cell_as_it_was(squid):
    cell = squid.start()
    cell.advance(1)
    before = cell.v()
    requests = {
        "the grid": lambda: cell.set({"temperature": "6 degC", "axon.radius": "1 um"}),
        "no time": lambda: cell.advance("soon"),
        "cannot be given in ms": lambda: cell.advance("3 cm"),
        "zero or more": lambda: cell.advance(-1),
        "no variable": lambda: cell.value("na.x"),
    }
    for words, request in requests.items():
        with pytest.raises(loligo.InputError, match=words):
            request()
    assert cell.time_ms == 1 and (cell.v() == before).all()


@pytest.mark.skipif(os.name != "posix", reason="a process cannot send itself Ctrl-C")
def test_ctrl_c_stops_a_cell_that_can_then_go_on():
    cell = loligo.load("repetitive").set({"record.at": ["0 %"], "record.interval": "10 ms"}).start()
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        cell.advance("1000 s")
    stopped = cell.time_ms
    cell.advance(cell.dt_ms)
    assert 0 < stopped < cell.time_ms < 1e6


def test_a_cell_that_needs_threads_is_the_same_on_any_number(squid):
    large = squid.set({"simulation.dx": "0.5 um", "record.at": ["1 mm"], "simulation.dt": "5 us"})
    found = []
    for threads in (1, np.int64(2)):
        loligo.configure(threads=threads)
        cell = large.start()
        cell.advance(0.2)
        found.append(cell.v("1 mm"))
    assert found[0] == found[1] > -60


def contents(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, own: found.update({name: (own.dtype, own[()].tolist())} if hasattr(own, "dtype") else {})
        )
        return found, set(file.attrs)


@pytest.mark.parametrize("preset", ["squid", "branch", "myelinated", "real-clamp"])
def test_a_saved_run_is_what_the_command_stores(preset):
    model = loligo.load(preset).set({"record.precision": "single", "record.final_state": True})
    model = model.set({"stimulus.0.waveform": pd.Series([1, 1], [0, 0.3])}) if preset == "squid" else model
    model.simulate("stored.h5")
    loligo.save(model.run(), "saved.h5")
    assert contents("saved.h5") == contents("stored.h5")
    with xr.open_dataset("saved.h5") as saved, xr.open_dataset("stored.h5") as stored:
        xr.testing.assert_identical(saved, stored)
        loligo.save(stored, "again.h5")
    assert contents("again.h5") == contents("stored.h5")


def test_a_saved_run_can_be_gone_on_from_and_a_part_is_refused(squid, command):
    cell = squid.set({"record.final_state": True}).start()
    cell.advance(2)
    loligo.save(cell.result(), "first.h5")
    second = squid.set({"simulation.start_from": "first.h5", "stimulus": []}).run()
    np.testing.assert_allclose(second["v"][0], cell.v(), atol=1e-9)
    with pytest.raises(loligo.InputError, match="only a part"):
        loligo.save(second.isel(time=slice(5, None)), "part.h5")
    table = squid.sweep("length_constant", {"axon.radius": "10um,20um"})
    loligo.save(table, "table.h5")
    with xr.open_dataset("table.h5") as stored:
        xr.testing.assert_identical(stored, table)
