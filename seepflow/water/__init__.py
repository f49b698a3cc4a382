"""Pore pressure, standing water and overburden, wherever the pressures came from."""

from seepflow.water.field import PressureField
from seepflow.water.pressure import Water, steady_water, undrained_water

__all__ = ["PressureField", "Water", "steady_water", "undrained_water"]
