from inputs import Inputs
from layouts import Tables, solutions


def build(inputs: Inputs) -> Tables:
    tidy, layout = solutions(inputs.fits("atlanta").values(), "intervals")
    return tidy, layout.rename(columns={"example": "model"})
