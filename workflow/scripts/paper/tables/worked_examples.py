from inputs import Inputs
from layouts import Tables, solutions


def build(inputs: Inputs) -> Tables:
    return solutions(inputs.fits("simulated").values())
