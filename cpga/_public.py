"""Where each public name lives."""

from cpga._batches.alarms import Alarms
from cpga._batches.each import each
from cpga._batches.results import Results
from cpga._checks import ChangepointWarning
from cpga._genomes.results import GenomeResults
from cpga._genomes.segment import segment
from cpga._inference.diagnostics import Diagnostics
from cpga._methods.amoc import AmocTest, amoc_test
from cpga._methods.analyze import analyze
from cpga._methods.binary import binary_ga
from cpga._methods.compare import compare
from cpga._methods.detect import detect
from cpga._methods.distance import cpt_dist
from cpga._methods.genetic import cptga, cptgaisl
from cpga._methods.path import PenaltyPath, penalty_path
from cpga._methods.simulate import ts_sim
from cpga._networks.homogenize import homogenize
from cpga._networks.report import NetworkResults
from cpga._objectives.builtin import AR1Objective, ARMAObjective
from cpga._objectives.custom import CustomObjective, RegimeObjective
from cpga._reading.series import read_series, read_table
from cpga._result.alarm import Alarm
from cpga._result.comparison import Comparison
from cpga._result.probabilities import Probabilities
from cpga._result.result import Result
from cpga._search.genetic.user_operators import Operators
from cpga._search.supervisor import State
from cpga._views.summary import Summary
