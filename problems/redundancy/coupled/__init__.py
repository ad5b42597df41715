"""The measures that do not add along a series: networks of stages, and the MTTF."""
