"""A Dataset answers for itself or refuses, and a value is converted or refused."""

import pickle
import tracemalloc
from datetime import timedelta
from pathlib import Path

import loligo
import numpy as np
import pint
import pytest
import xarray as xr
from scipy.optimize import least_squares

UNITS = pint.get_application_registry()
# A factor of 1 for 5 ms raises its voltage by 4.96 mV.
CELL = loligo.Model(
    {
        "patch.area": "1000 um2",
        "membrane": {"model": "passive", "resistance": "1e6 ohm*cm2"},
        "simulation.duration": "10 ms",
        "stimulus": [{"current": "10 pA"}],
    }
)


def rise(model):
    return model.run().v.values[-1, 0] + 65


def arrival(run):
    return loligo.spikes(run.sel(x=[50_000])).time.item()


def test_a_file_that_was_replaced_does_not_answer_for_its_old_dataset(squid):
    squid.simulate("r.h5")
    old = xr.load_dataset("r.h5")
    assert arrival(old) == pytest.approx(2.780, abs=1e-3)
    squid.set({"temperature": "6.3 degC"}).simulate("r.h5")
    with pytest.raises(loligo.InputError, match="replaced"):
        arrival(old)
    assert loligo.load(old).velocity().velocity_m_per_s == pytest.approx(18.732, abs=1e-3)


def test_a_model_never_takes_another_runs_waveform():
    for factor in (1, 2):
        Path("w.csv").write_text(f"0,{factor}\n5,{factor}\n")
        loligo.Model.from_toml(CELL.to_toml()).set({"stimulus.0.waveform": "w.csv"}).simulate("r.h5")
        if factor == 1:
            old = xr.load_dataset("r.h5")
            old.to_netcdf("copy.nc")
    for parted in (old, xr.load_dataset("copy.nc")):
        with pytest.raises(loligo.InputError, match="replaced|parted"):
            loligo.load(parted)


def test_a_point_of_a_sweep_gives_its_own_model(squid):
    radii = {"axon.radius (um)": [1, 10, 100]}
    table = squid.sweep("velocity", radii, output="t.h5")
    for point in (table.isel(point=2), table.isel(point=[2, 1, 0]), xr.load_dataset("t.h5").isel(point=2)):
        assert loligo.load(point).velocity().velocity_m_per_s == pytest.approx(12.142, abs=1e-3)
    both = xr.concat([table, squid.set({"temperature": "6 degC"}).sweep("velocity", radii)], "point")
    assert loligo.load(table[["velocity_m_per_s"]].isel(point=2))["axon.radius"] == "100 um"
    for other in (both.isel(point=5), table.isel(point=2, drop=True), table.drop_vars("axon.radius_um").isel(point=2)):
        with pytest.raises(loligo.InputError):
            loligo.load(other)


def test_joined_runs_do_not_answer_as_the_first(squid):
    runs = [pickle.loads(pickle.dumps(model.run())) for model in (squid, squid.set({"axon.radius": "200 um"}))]
    joined = xr.concat(runs, "case", join="outer")
    assert arrival(joined.isel(case=0)) == pytest.approx(2.780, abs=1e-3)
    for other in (joined, joined.isel(case=1), joined.isel(case=1).sel(x=[50_000])):
        for ask in (loligo.spikes, loligo.load):
            with pytest.raises(loligo.InputError, match="joined"):
                ask(other)


def test_spikes_outlast_a_mask_and_a_cast_but_not_other_axes(squid):
    run = squid.run()
    for same in (run.where(run.v > -70), run.astype("float32")):
        xr.testing.assert_identical(loligo.spikes(same), loligo.spikes(run))
    for rescaled in (run.assign_coords(x=run.x / 1e4), run.assign_coords(time=run.time / 1e3)):
        with pytest.raises(loligo.InputError):
            loligo.spikes(rescaled)


def test_a_table_that_is_set_whole_names_the_keys_that_it_drops():
    thin = loligo.Model({"temperature": "18.5 degC", "axon": {"radius": "10 um", "axial_resistivity": "100 ohm*cm"}})
    with pytest.warns(loligo.LoligoWarning, match="axon.axial_resistivity was dropped"):
        thin.set({"axon": {"radius": "20 um"}}).velocity()
    with pytest.raises(AttributeError, match=r"model\.set"):
        thin.temperature = "6.3 degC"


@pytest.mark.parametrize(
    "waveform",
    [
        ([0, 5], [0.01, 0.01] * UNITS.nA / (10 * UNITS.pA)),
        (np.array([0, 5_000_000], "timedelta64[ns]"), [1, 1]),
        ([timedelta(0), timedelta(milliseconds=5)], [1, 1]),
        {"time (ms)": [0, 0.005] * UNITS.s, "factor": [1, 1]},
    ],
)
def test_a_waveform_is_converted_from_any_unit_and_survives_its_text(waveform):
    model = CELL.set({"stimulus.0.waveform": waveform})
    assert rise(model) == pytest.approx(4.96, abs=0.005)
    assert rise(loligo.Model.from_toml(model.to_toml())) == rise(model)


def test_what_has_no_clear_value_is_refused():
    for settings in ({"stimulus.0.waveform": np.array([[0, 5], [1, 1]])}, {"temperature (degC)": np.ma.masked}):
        with pytest.raises(loligo.InputError, match="rows or by columns|masked"):
            CELL.set(settings)


def test_an_optimiser_finds_the_values_behind_a_trace():
    base = CELL.set({"simulation.dt": "0.025 ms", "record.interval": "0.5 ms"})
    keys = ["membrane.resistance (kohm*cm2)", "membrane.capacitance (uF/cm2)"]

    def trace(values):
        return base.set(dict(zip(keys, values, strict=True))).run().v.values[:, 0]

    data = trace([10, 1])
    assert least_squares(lambda values: trace(values) - data, [20, 2], bounds=(0.5, 50)).x == pytest.approx(
        [10, 1], 1e-4
    )
    assert base.set({"record.precision": "single"}).run().v.dtype == np.float32


def test_a_figure_takes_no_copy_of_its_run(squid):
    run = squid.set({"record.spacing": "20 um", "record.interval": "2 us"}).run()
    tracemalloc.start()
    loligo.plot(run)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < run.v.nbytes / 4


def test_a_swept_path_may_hold_a_comma():
    Path("a,b.csv").write_text("0,1\n5,1\n")
    assert CELL.sweep("run", {"stimulus.0.waveform": ["a,b.csv"]})["stimulus.0.waveform"].item() == "a,b.csv"


def write_pulse(path, factor):
    np.savetxt(path, [[0, factor], [5, factor]], delimiter=",")


def test_a_model_keeps_what_its_file_held_when_it_was_named():
    models = []
    for factor in (1, 2, 3):
        write_pulse("w.csv", factor)
        models.append(CELL.set({"stimulus.0.waveform": "w.csv"}))
    Path("w.csv").unlink()
    assert [rise(model) for model in models] == pytest.approx([4.96, 9.93, 14.89], abs=0.01)


def test_a_model_keeps_the_files_that_its_channel_includes():
    leak = (
        'NEURON { SUFFIX leak NONSPECIFIC_CURRENT i }\nINCLUDE "g.inc"\nASSIGNED { i v }\nBREAKPOINT { i = g*(v+65) }'
    )
    Path("leak.mod").write_text(leak)
    models = []
    for conductance in (0, 1):
        Path("g.inc").write_text(f"PARAMETER {{ g = {conductance} }}")
        models.append(CELL.set({"membrane.channels.x.nmodl": "leak.mod"}))
    with pytest.warns(loligo.LoligoWarning, match="carries no current"):
        assert [rise(model) for model in models] == pytest.approx([9.95, 0], abs=0.01)


def test_changing_the_folder_changes_no_model(monkeypatch):
    for folder, factor in (("a", 1), ("b", 2)):
        Path(folder).mkdir()
        write_pulse(f"{folder}/w.csv", factor)
        write_pulse(f"{folder}/later.csv", 3 * factor)
    monkeypatch.chdir("a")
    whole = CELL.set({"stimulus.0.waveform": "w.csv"})
    Path("m.toml").write_text(whole.to_toml())
    loaded, incomplete = loligo.load("m.toml"), whole.set({"patch": None})
    monkeypatch.chdir("../b")
    completed = pickle.loads(pickle.dumps(incomplete)).set({"patch.area": "1000 um2"})
    assert [rise(model) for model in (whole, loaded, completed)] == pytest.approx([4.96] * 3, abs=0.01)
    assert rise(loaded.set({"stimulus.0.waveform": "later.csv"})) == pytest.approx(14.89, abs=0.01)


def test_a_waveform_that_has_moved_up_its_list_is_not_overwritten():
    def pulse(factor):
        return {"current": "10 pA", "waveform": ([0, 5], [factor, factor])}

    model = CELL.set({"stimulus.1": pulse(1)}).set({"stimulus.0": None}).set({"stimulus.1": pulse(0)})
    assert rise(model) == pytest.approx(4.96, abs=0.01)
    assert rise(loligo.Model.from_toml(model.to_toml())) == pytest.approx(4.96, abs=0.01)
