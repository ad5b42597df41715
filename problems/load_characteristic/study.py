"""The keys and tables of a study that starts from measured voltage and power."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from problems.checks import repeated_rows
from problems.errors import Fault, quoted, suggestion
from problems.fields import Flag, Name, Number, Positive
from problems.load_characteristic.band import Quantity, Samples
from problems.measures import Column
from problems.study import Study
from problems.tables import Columns, Names, Numbers, Row
from solvers.arrays import Bools, Floats, Ints

MOST_FEEDERS = 10_000
#: Per-unit voltages beyond these show a base in another unit.
_LOWEST, _HIGHEST = 0.2, 5.0
#: Below this share of the voltage, a range of voltages is rounding error to a parabola.
_LEAST_SPREAD = 1e-4
_FAULTS_PER_CHECK = 5
_QUANTITIES: tuple[Quantity, ...] = ("p", "q")


class Measurements(Columns):
    """A row per sample. An empty `p` or `q` leaves the sample out of that quantity's fit."""

    named_by: ClassVar[tuple[str, ...]] = ("feeder",)

    feeder: Names = Field(description="The feeder that was measured")
    voltage: Numbers = Field(description="Voltage, in the unit of base_voltage")
    p: Numbers | None = Field(None, description="Active power, in the unit of base_power")
    q: Numbers | None = Field(None, description="Reactive power, in the unit of base_power")
    base_voltage: Numbers | None = Field(None, description="Overrides the study's base_voltage")
    base_power: Numbers | None = Field(None, description="Overrides the study's base_power")

    @property
    def quantities(self) -> dict[Quantity, Floats]:
        """The power columns that are present."""
        return {name: values for name in _QUANTITIES if (values := getattr(self, name)) is not None}

    @property
    def has_power(self) -> Bools:
        """Which rows hold a power."""
        return np.asarray(~np.isnan(list(self.quantities.values())).all(axis=0))

    def rows_by_feeder(self) -> dict[str, Ints]:
        """The rows of each feeder that hold a power, in the order of the table."""
        has_power = self.has_power
        kept = {name: rows[has_power[rows]] for name, rows in self.feeder.rows().items()}
        return {name: rows for name, rows in kept.items() if rows.size}


class OperatingPoint(Row):
    """Where a feeder's slope is wanted."""

    named_by: ClassVar[tuple[str, ...]] = ("feeder",)

    feeder: Name = Field(description="A feeder of the measurements")
    voltage: Positive = Field(description="Voltage, in the unit of base_voltage")
    q: Number = Field(description="Reactive power, in the unit of base_power")
    base_voltage: Positive | None = Field(None, description="Default: as the feeder's last sample")
    base_power: Positive | None = Field(None, description="Default: as the feeder's last sample")


class MeasuredStudy(Study):
    """The keys that load characteristics are fitted from."""

    measurements: Measurements | None = Field(None, description="Samples of voltage and power")
    base_voltage: Positive | None = Field(None, description="The voltage that is 1 per unit")
    base_power: Positive | None = Field(None, description="The power that is 1 per unit")
    coefficient_bounds: Flag | None = Field(
        None,
        description="Keep the centres within the published bounds. "
        "Default: true, except for a quantity that is never positive",
    )
    operating_points: tuple[OperatingPoint, ...] = Field(
        (), description="Where each slope is wanted. Default: the feeder's last sample"
    )

    def samples(self) -> list[Samples]:
        """Each measured quantity of each feeder, per unit."""
        if (table := self.measurements) is None:
            return []
        voltage = table.voltage / self._bases(table, "base_voltage")
        base_power = self._bases(table, "base_power")
        return [
            Samples(feeder, quantity, voltage[kept], power[kept] / base_power[kept])
            for feeder, rows in table.rows_by_feeder().items()
            for quantity, power in table.quantities.items()
            if (kept := rows[~np.isnan(power[rows])]).size
        ]

    def points(self) -> dict[str, tuple[float, float]]:
        """The operating point (u, q), per unit, of each feeder whose reactive power is measured."""
        if (table := self.measurements) is None or table.q is None:
            return {}
        volts, watts = self._bases(table, "base_voltage"), self._bases(table, "base_power")
        given = {point.feeder: point for point in self.operating_points}
        points = {}
        for feeder, rows in table.rows_by_feeder().items():
            for last in rows[~np.isnan(table.q[rows])][-1:]:
                u, q = table.voltage[last] / volts[last], table.q[last] / watts[last]
                if point := given.get(feeder):
                    u = point.voltage / (point.base_voltage or volts[last])
                    q = point.q / (point.base_power or watts[last])
                points[feeder] = (float(u), float(q))
        return points

    def is_bounded(self, samples: Samples) -> bool:
        """Whether the published bounds on the centres apply to these samples."""
        return self.coefficient_bounds is not False and bool(samples.power.max() > 0)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if (table := self.measurements) is None:
            if self.operating_points:
                yield Fault(("operating_points",), 'operating points need "measurements".')
            return
        # Each check relies on those before it.
        for check in (self._table_faults, self._cell_faults, self._fit_faults, self._point_faults):
            if faults := list(check(table)):
                yield from faults
                return

    def cautions(self) -> Iterator[Fault]:
        yield from super().cautions()
        if (table := self.measurements) is None:
            return
        for quantity, power in table.quantities.items():
            if (empty := np.flatnonzero(np.isnan(power))).size:
                yield Fault(
                    ("measurements", int(empty[0]), quantity),
                    f"empty, as in {empty.size:,} of {power.size:,} rows; "
                    f"those are left out of the fit of {quantity.upper()}.",
                )

    def _bases(self, table: Measurements, key: str) -> Floats:
        """The base of each row, NaN where there is none."""
        default = np.full(len(table.voltage), getattr(self, key) or np.nan)
        column = getattr(table, key)
        return default if column is None else np.where(np.isnan(column), default, column)

    def _table_faults(self, table: Measurements) -> Iterator[Fault]:
        if not table.quantities or not table.has_power.any():
            yield Fault(("measurements",), 'there is no power to fit: give "p", "q" or both.')
        if (count := len(table.feeder.names)) > MOST_FEEDERS:
            yield Fault(("measurements",), f"{count:,} feeders; the most is {MOST_FEEDERS:,}.")
        for key, unit in (("base_voltage", '"voltage"'), ("base_power", '"p" and "q"')):
            if getattr(self, key) is None and getattr(table, key) is None:
                yield Fault(
                    (key,), f"missing. Give the value that is 1 per unit, in the unit of {unit}."
                )

    def _cell_faults(self, table: Measurements) -> Iterator[Fault]:
        columns = {key: self._bases(table, key) for key in ("base_voltage", "base_power")}
        for key, values in {"voltage": table.voltage, **columns}.items():
            bad = np.flatnonzero(table.has_power & ~(values > 0))
            for row in bad[:_FAULTS_PER_CHECK].tolist():
                wrong = "empty" if np.isnan(values[row]) else f"{values[row]:g}"
                others = (
                    f" ({bad.size:,} rows are like this)" if bad.size > _FAULTS_PER_CHECK else ""
                )
                yield Fault(
                    ("measurements", row, key), f"{wrong}, but must be more than 0{others}."
                )
        with np.errstate(all="ignore"):
            voltage = table.voltage / columns["base_voltage"]
            for key, power in table.quantities.items():
                for row in np.flatnonzero(np.abs(power / columns["base_power"]) > 1e100)[
                    :1
                ].tolist():
                    yield Fault(
                        ("measurements", row, key), f"{power[row]:g} is too large for its base."
                    )
        for rows in table.rows_by_feeder().values():
            row = int(rows[voltage[rows].argmax()])
            if (voltage[rows] > 0).all() and not _LOWEST <= voltage[row] <= _HIGHEST:
                yield Fault(
                    ("measurements", row, "voltage"), _off_base(table.voltage[row], voltage[row])
                )

    def _fit_faults(self, table: Measurements) -> Iterator[Fault]:
        for samples in self.samples():
            what = f"{samples.quantity.upper()} of feeder {quoted(samples.feeder)}"
            u = samples.voltage
            if not ((u > u.min()) & (u < u.max())).any():
                yield Fault(
                    ("measurements",),
                    f"{what} needs 3 or more distinct voltages, and has {len(np.unique(u))}.",
                )
            elif np.ptp(u) < _LEAST_SPREAD * u.max():
                yield Fault(
                    ("measurements",),
                    f"the voltage range of {what} is too narrow to fit: "
                    f"{100 * np.ptp(u) / u.max():.2g} %; the least is {100 * _LEAST_SPREAD:g} %.",
                )
            if self.coefficient_bounds and not self.is_bounded(samples):
                yield Fault(
                    ("coefficient_bounds",),
                    f"the bounds are multiples of the largest sample, but {what} is never "
                    "positive. Leave this key out, or set it to false.",
                )

    def _point_faults(self, table: Measurements) -> Iterator[Fault]:
        points = self.points()
        repeated = repeated_rows(point.feeder for point in self.operating_points)
        for row, point in enumerate(self.operating_points):
            at, name = ("operating_points", row), quoted(point.feeder)
            if point.feeder not in points:
                hint = suggestion(point.feeder, points)
                yield Fault((*at, "feeder"), f'{name} has no measurements of "q".{hint}')
            elif row in repeated:
                yield Fault((*at, "feeder"), f"{name} already has an operating point.")
            elif not _LOWEST <= points[point.feeder][0] <= _HIGHEST:
                yield Fault((*at, "voltage"), _off_base(point.voltage, points[point.feeder][0]))


def _off_base(voltage: float, per_unit: float) -> str:
    return f'{voltage:g} is {per_unit:.3g} times its "base_voltage". Are the two in the same unit?'


WIDTH = Column("width", "Summed half-width J (pu)")
LOWEST_SLOPE = Column("lowest_slope", "Lowest dQ/dU (pu)")
HIGHEST_SLOPE = Column("highest_slope", "Highest dQ/dU (pu)")
UNDETERMINED = Column("undetermined", "Slopes of undetermined sign", "count")


class LoadCharacteristicStudy(MeasuredStudy):
    """How the active and reactive power of feeders depend on their voltage."""

    measures: ClassVar[tuple[Column, ...]] = (WIDTH, UNDETERMINED, LOWEST_SLOPE, HIGHEST_SLOPE)

    kind: Literal["load-characteristic"] = "load-characteristic"
    measurements: Measurements = Field(description="Samples of voltage and power")

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for key in ("minimise", "maximise", "at_least", "at_most"):
            if getattr(self, key):
                yield Fault((key,), "a load characteristic is a fit, and takes no goal or limits.")
