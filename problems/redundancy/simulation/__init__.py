"""A discrete-event simulation of a design, which shares no formula with the analytic models."""
