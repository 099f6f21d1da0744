from inputs import Inputs
from layouts import Tables, solutions


def build(inputs: Inputs) -> Tables:
    tidy, layout = solutions(inputs.fits("acgh").values(), "intervals")
    return tidy, layout.drop(columns="example")
