"""Tables, quantities and curves, as a notebook has them."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import loligo
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

UNITS = pint.get_application_registry()


def test_points_may_be_a_frame_or_columns(squid):
    columns = {"name": ["a", "b"], "axon.radius (um)": [10.0, 40.0], "temperature (degC)": np.array([6, 16])}
    pd.DataFrame(columns).to_csv("points.csv", index=False)
    expected = squid.sweep("length_constant", points="points.csv")
    with ThreadPoolExecutor(2) as executor:
        for points, more in ((columns, {}), (pd.DataFrame(columns).set_index("name"), {"executor": executor})):
            xr.testing.assert_equal(squid.sweep("length_constant", points=points, **more), expected)
    with pytest.raises(loligo.InputError, match="axon.radius"):
        squid.sweep("length_constant", points={"axon.radius (um)": [10, np.nan]})


def test_regions_may_be_a_frame_with_gaps(squid):
    frame = pd.DataFrame(
        {"from (cm)": [1, 5], "to": ["2 cm", "6 cm"], "temperature (degC)": [6, None], "radius (um)": [np.nan, 100]}
    )
    regions = [
        {"from": "1 cm", "to": "2 cm", "temperature": "6 degC"},
        {"from": "5 cm", "to": "6 cm", "radius": "100 um"},
    ]
    assert squid.set({"region": frame}) == squid.set({"regions": frame}) == squid.set({"region": regions}) != squid


def test_a_waveform_may_be_a_series_and_may_be_swept(squid):
    times, ramp, flat = np.array([0, 0.5]), np.array([0.0, 1.0]), np.array([1.0, 1.0])
    key, paired = "stimulus.0.waveform", squid.set({"stimulus.0.waveform": (times, ramp)})
    for index in (times, pd.Index(times / 1000, name="time (s)"), pd.to_timedelta(times, "ms")):
        assert squid.set({key: pd.Series(ramp, index)}).check().tables[0].span_ms == [0, 0.5]
    with pytest.raises(loligo.InputError, match="only counts its rows"):
        squid.set({key: pd.Series(ramp)})
    expected = [model.threshold(0.01).threshold_ua for model in (paired, squid.set({key: (times, flat)}))]
    frame = pd.DataFrame({"ramp": ramp, "flat": flat}, times)
    with ThreadPoolExecutor(2) as executor:
        for curves, more in (([(times, ramp), frame["flat"]], {}), (frame, {"executor": executor})):
            table = squid.sweep("threshold", {key: curves}, tolerance=0.01, **more)
            assert table["threshold_ua"].values.tolist() == expected
    assert table[key].values.tolist() == ["ramp", "flat"]
    assert loligo.load(table.isel(point=1)).threshold(0.01).threshold_ua == expected[1]


def test_two_contacts_share_a_swept_waveform_and_profiles_keep_their_names(squid):
    curves = {"ramp": ([0, 0.5], [0, 1]), "0.5 ms": ([0, 0.5], [1, 1])}
    pair = squid.set({"stimulus": [{"current": "1 uA"}, {"current": "1 uA"}]})
    points = {"stimulus.0.waveform": curves, "stimulus.1.waveform": curves}
    both = pair.sweep("threshold", points=points, target="stimulus", tolerance=0.01)["threshold_ua"]
    one = squid.sweep("threshold", {"stimulus.0.waveform": curves}, tolerance=0.01)["threshold_ua"]
    np.testing.assert_allclose(2 * both, one, rtol=0.02)
    profiles = {f"{size} um": ([0, 1e5], [size, size]) for size in (20, 80.5)}
    table = squid.sweep("length_constant", {"axon.diameter": profiles})
    assert table["axon.diameter.file"].values.tolist() == ["20 um", "80.5 um"]
    assert loligo.load(table.isel(point=1)).check().membrane_area_um2 == pytest.approx(np.pi * 80.5e5)


def test_a_diameter_may_be_a_table():
    cable = loligo.Model({"membrane.model": "passive", "axon": {"diameter": "2 um", "length": "600 um"}})
    taper = (
        cable.set({"region": [{"to": "500 um", "diameter": ["4 um", "1 um"]}]}).length_constant().input_resistance_ohm
    )
    x, diameters = [0, 250, 500], [4, 2.5, 1]
    frame = pd.DataFrame({"x (um)": x, "diameter (um)": diameters})
    for profile in (frame, frame.to_dict("list"), pd.Series(diameters, x), (x, (np.array(diameters) * 1e3, "nm"))):
        model = cable.set({"region": [{"to": "500 um", "diameter": profile}]})
        assert model.length_constant().input_resistance_ohm == pytest.approx(taper, rel=1e-6)
        assert loligo.Model.from_toml(model.to_toml()) == model == pickle.loads(pickle.dumps(model))


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("axon.radius", 0.01 * UNITS.inch, "254 um"),
        ("axon.radius", 1e6 * UNITS.angstrom, "100 um"),
        ("axon.radius", (np.float32(0.1), "mm"), "100 um"),
        ("axon.radius", (np.int16(10), "um"), "10 um"),
        ("temperature", UNITS.Quantity(50, "degF"), "10 degC"),
        ("simulation.duration", 1e-8 * UNITS.megasecond, "10 ms"),
        ("simulation.duration", 1e-5 * UNITS.hour, "36 ms"),
        ("membrane.capacitance", 2 * UNITS("uC/V/cm**2"), "2 uF/cm2"),
        ("membrane.channels.k.conductance", 300 * UNITS("mho/m**2"), "30 mS/cm2"),
        ("ions.k.outside", 20 * UNITS("mol/m**3"), "20 mM"),
    ],
)
def test_any_unit_of_the_right_kind_is_taken(squid, key, value, text):
    assert squid.set({key: value})[key] == text


def test_pairs_and_scalars_stand_wherever_a_value_does(squid):
    wave = {"stimulus.0.shape": "sine", "stimulus.0.frequency": (1, "kHz"), "stimulus.0.duration": (2, "ms")}
    assert squid.set({**wave, "stimulus.0.phase": np.pi * UNITS.radian})["stimulus.0.phase"] == "180 deg"
    assert loligo.Model({"axon": {"radius": (10, "um")}, "record.at": [(1, "mm")]})["record.at"] == ["1 mm"]
    found = squid.velocity(np.float32(1e-3), from_=(3, "cm"), to=(np.int64(7), "cm"), each_spike=np.False_)
    assert found == squid.velocity(1e-3, from_="3 cm", to="7 cm")
    table = squid.sweep("length_constant", {"axon.radius": [(10, "um"), 0.001 * UNITS.inch, squid["axon.radius"]]})
    assert table["axon.radius_um"].values == pytest.approx([10, 25.4, 238])
    with pytest.raises(loligo.InputError, match="length"):
        squid.set({"axon.radius": 3 * UNITS.hour})


def test_a_key_gives_its_value_with_any_default(squid):
    key = "membrane.channels.na.conductance"
    assert str(squid.set({key: squid[key] / 2})[key]) == "60 mS/cm2"
    assert (squid["axon.radius"].magnitude, squid["axon.radius"].units) == (238, "um")
    assert squid["axon.diameter"] == 2 * squid["axon.radius"] > 0.475 * UNITS.mm
    assert squid["axon.length"] / squid["axon.radius"] == pytest.approx(1e5 / 238)
    assert squid["temperature"] + loligo.Quantity(10, "K") == "28.5 degC"
    assert squid["simulation.dt"].to("ms").magnitude == squid.check().dt_ms
    assert [squid.set({"ions.k.outside": "0.02 M"})[key].units for key in ("ions.k.outside", "axon.length")] == [
        "mM",
        "um",
    ]
    assert squid["membrane.model"] == "hh" and squid["membrane.channels.k"]["q10"] == 3
    table = squid.sweep("length_constant", {"axon.radius": np.array([1, 0.25]) * squid["axon.radius"]})
    assert table["axon.radius_um"].values.tolist() == [238, 59.5]
    for missing, words in (("axon.radios", "radius"), ("myelinated.diameter", "no value")):
        with pytest.raises(KeyError, match=words):
            squid[missing]
    with pytest.raises(TypeError, match="has no unit"):
        squid["axon.radius"] + 1


def test_equal_models_compare_equal(squid):
    respelt = squid.set({"axon.radius": "0.238 mm", "membrane.capacitance": "1 uF/cm2"})
    assert respelt == squid == loligo.load(squid.run()) and len({respelt, squid}) == 1
    assert squid != squid.set({"axon.radius": "239 um"}) and squid != "squid"
    models = []
    for height in (1, 2, 1):
        Path("wave.csv").write_text(f"time (ms),factor\n0,0\n1,{height}\n")
        models.append(squid.set({"stimulus.0.waveform": "wave.csv"}))
    assert models[0] == models[2] != models[1]


def test_the_curves_of_a_figure_are_data(squid):
    cable = loligo.load("passive").set({"stimulus": []})
    found = cable.length_constant()
    for decimal_comma in (False, True):
        loligo.configure(decimal_comma=decimal_comma)
        decay = loligo.plot(found).curves().query("series == 'simulated'")
        x, response = decay.iloc[:, 1], decay.iloc[:, 2]
        length, constant = cable["axon.length"].magnitude, found.length_constant_um
        np.testing.assert_allclose(response, np.cosh((length - x) / constant) / np.cosh(length / constant), atol=1e-3)
    clamp = squid.clamp(steps="0 mV")
    traces = loligo.plot(clamp).curves().query("series == 'total'")
    assert traces["current (uA/cm2)"].min() == min(sample.current_ua_per_cm2 for sample in clamp.traces) < -1000


def test_swept_keys_are_coordinates_with_an_exponent_at_each(squid):
    table = squid.sweep("velocity", {"temperature": "6degC,16degC,40degC", "axon.radius": "1um,4um,16um"})
    keys = ["temperature_degc", "axon.radius_um"]
    assert set(table.coords) == {"point", *keys} and all(table[name].long_name for name in table.data_vars)
    grid = table.set_index(point=keys).unstack()["velocity_m_per_s"]
    assert grid.sel({keys[0]: 16, keys[1]: 4}) == table["velocity_m_per_s"][4]
    assert table.sel(temperature_degc=16)["axon.radius_um"].values.tolist() == [1, 4, 16]
    laws = loligo.power_laws(table, "axon.radius")
    assert laws["temperature_degc"].values.tolist() == [6, 16, 40]
    np.testing.assert_allclose(laws["exponent"], [0.5, 0.5, np.nan], atol=1e-4)
    assert squid.run()["v"].long_name == "membrane potential"
