"""The chain's stages, each of which can be called alone on arrays. No files, no drawing.

profile → `grid_points` → `chip_losses` → `junction_temperatures` → `count_cycles` →
`cycle_damage` → `life_years`. `run_chain` does them all, in blocks.
"""

from pearl_nb.model.chain import run_chain
from pearl_nb.model.cycles import Counter, Cycles, count_cycles
from pearl_nb.model.datasheet import fit_conduction, fit_foster
from pearl_nb.model.lifetime import LifetimeModel, cycle_damage, life_years
from pearl_nb.model.losses import chip_losses
from pearl_nb.model.motor import Motor, Vehicle, motor_state, road_load
from pearl_nb.model.operating_points import OperatingPoints, direct_points, grid_points
from pearl_nb.model.parameters import Chip, Converter, Cooling, Device, Foster, Method
from pearl_nb.model.pv import PV, pv_power
from pearl_nb.model.thermal import Network, foster_to_cauer, junction_temperatures, thermal_network

__all__ = [
    "PV",
    "Chip",
    "Converter",
    "Cooling",
    "Counter",
    "Cycles",
    "Device",
    "Foster",
    "LifetimeModel",
    "Method",
    "Motor",
    "Network",
    "OperatingPoints",
    "Vehicle",
    "chip_losses",
    "count_cycles",
    "cycle_damage",
    "direct_points",
    "fit_conduction",
    "fit_foster",
    "foster_to_cauer",
    "grid_points",
    "junction_temperatures",
    "life_years",
    "motor_state",
    "pv_power",
    "road_load",
    "run_chain",
    "thermal_network",
]
