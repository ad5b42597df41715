"""Failure prognosis: detect a drift, forecast when it meets a limit, and rank series by risk."""

from problems.kinds import Kind
from problems.prognosis.solving import solve
from problems.prognosis.study import PrognosisStudy

KIND = Kind(study=PrognosisStudy, solve=solve)
