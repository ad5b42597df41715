"""From a menu of options and a goal to ranked choices: what the kinds of study share."""

from problems.selection.export import export_model
from problems.selection.frontier import TradeOff, trade_off
from problems.selection.menu import Menu
from problems.selection.ranking import Selection, select
from solvers.choice import SOLVERS

__all__ = ["SOLVERS", "Menu", "Selection", "TradeOff", "export_model", "select", "trade_off"]
