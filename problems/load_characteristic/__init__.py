"""Load characteristics: bands of P(U) and Q(U) from measurements, and the slope dQ/dU."""

from problems.kinds import Kind
from problems.load_characteristic.solving import export, solve
from problems.load_characteristic.study import LoadCharacteristicStudy

KIND = Kind(
    study=LoadCharacteristicStudy, solve=solve, solvers=("auto", "highs", "ga"), export=export
)
