from inputs import Inputs
from layouts import Tables, percent_right


def build(inputs: Inputs) -> Tables:
    return percent_right(inputs.rows("untidy"))
