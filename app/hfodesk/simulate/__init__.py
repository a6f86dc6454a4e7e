"""Seeded synthetic recordings whose events are known, after Tamayo 2018."""

from hfodesk.simulate.background import RHYTHMS, Rhythm
from hfodesk.simulate.edf_writer import write_edf
from hfodesk.simulate.reviewer import simulated_reviewer
from hfodesk.simulate.scenario import MAINS_HZ, Scenario
from hfodesk.simulate.simulation import Simulation, simulate

__all__ = [
    "MAINS_HZ",
    "RHYTHMS",
    "Rhythm",
    "Scenario",
    "Simulation",
    "simulate",
    "simulated_reviewer",
    "write_edf",
]
