from inputs import Inputs
from tables import Tables, solutions


def build(inputs: Inputs) -> Tables:
    return solutions(inputs.fits("simulated").values())
