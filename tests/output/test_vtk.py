import numpy as np
import pytest
import pyvista

import seepflow

ARRAYS = {"head", "pressure", "pressure_head", "gradient", "velocity", "saturation", "material"}


def series(path):
    reader = pyvista.get_reader(path)
    for time in reader.time_values:
        reader.set_active_time_value(time)
        yield time, reader.read()[0]


def test_each_stage_reads_back_with_its_fields(shaft, shaft_folder):
    steps = list(series(shaft_folder / "stages.pvd"))
    assert [time for time, _ in steps] == [0, 1, 2, 3]
    for stage, (_, grid) in zip(shaft.stages, steps, strict=True):
        assert set(grid.array_names) >= ARRAYS
        assert grid.n_points == stage.seepage.nodes
        assert grid.area == pytest.approx(stage.section.soil.area)
        spots = np.array([[2.0, -12.0, 0], [30.0, -20.0, 0]])
        sampled = pyvista.PolyData(spots).sample(grid)
        assert sampled["pressure"] == pytest.approx(stage.seepage.pressure(spots[:, :2]), rel=1e-4)
        assert sampled["material"].tolist() == [0, 1]
        assert grid["head"] == pytest.approx(grid["pressure_head"] + grid.points[:, 1])


def test_vectors_obey_darcy_and_dry_soil_has_no_suction(dam_folder):
    ((_, grid),) = series(dam_folder / "stages.pvd")
    deep = grid.point_data_to_cell_data()["pressure_head"] > 2
    k = np.array([1e-6, 1e-7])[grid["material"]][deep, None]
    assert grid["velocity"][deep] == pytest.approx(-k * grid["gradient"][deep], rel=1e-3, abs=1e-11)
    assert grid["pressure"].min() == 0
    assert grid["saturation"].min() < 0.1 and grid["saturation"].max() == 1


def test_phreatic_lines_and_slip_surfaces_are_lines(dam, dam_folder):
    ((_, lines),) = series(dam_folder / "lines.pvd")
    stage = dam.stages[0]
    assert lines["kind"].tolist() == [0] * len(stage.seepage.phreatic) + [1, 1]
    assert lines.get_cell(0).points[:, :2] == pytest.approx(stage.seepage.phreatic[0])
    spencer = stage.stability["spencer"]
    assert lines.get_cell(lines.n_lines - 1).points[:, :2] == pytest.approx(spencer.surface)
    assert lines["factor_of_safety"][-1] == spencer.factor_of_safety


def test_a_transient_stage_is_a_time_series(falling, falling_folder):
    history = falling.stages[1].history
    steps = list(series(falling_folder / "history.pvd"))
    assert [time for time, _ in steps] == pytest.approx([moment.time for moment in history])
    for moment, (_, grid) in zip(history, steps, strict=True):
        head = pyvista.PolyData([[20.0, 1.0, 0.0]]).sample(grid)["head"]
        assert head == pytest.approx(moment.seepage.head([20, 1]))
    *_, (_, lines) = series(falling_folder / "history-lines.pvd")
    assert lines.field_data["stage"][0] == falling.stages[1].name


def test_a_stage_revolves_into_a_solid_of_the_right_volume(shaft):
    stage = shaft.stages[-1]
    solid = stage.revolve(angle=90, segments=6)
    chords = np.sin(np.radians(15)) / np.radians(15)
    volumes = solid.compute_cell_sizes(length=False, area=False)["Volume"]
    assert volumes.min() >= 0
    assert volumes.sum() == pytest.approx(chords * np.pi * (100**2 * 40 - 4**2 * 8) / 4)
    point = pyvista.PolyData([[20 * np.cos(0.65), 20 * np.sin(0.65), -25.0]]).sample(solid)
    assert point["head"][0] == pytest.approx(stage.seepage.head([20, -25])[0], rel=0.02)
    vx, vy, _ = point["velocity"][0]
    assert vx < 0 and vy / vx == pytest.approx(np.tan(np.radians(37.5)), rel=1e-4)


def test_a_plane_stage_converts_but_does_not_revolve(dam):
    assert set(dam.stages[0].to_pyvista().array_names) == ARRAYS
    with pytest.raises(seepflow.InputError, match="plane section has no axis"):
        dam.stages[0].revolve()


def test_a_stage_with_no_seepage_still_has_its_materials(dam, tmp_path):
    circle = {"center": [45, 25], "radius": 24}
    dry = seepflow.run(
        dam.case.with_values({"boundaries": {}, "probes": {}, "stability.circle": circle})
    )
    dry.write(tmp_path)
    ((_, grid),) = series(tmp_path / "stages.pvd")
    assert grid.threshold(0.5, scalars="material").area == pytest.approx(60)
