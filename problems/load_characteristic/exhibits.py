"""Tables and charts of fitted bands and their slopes."""

from collections.abc import Sequence

import numpy as np

from problems.exhibits import Axis, Chart, Exhibit, Mark, Record, Series, Table, record_of
from problems.load_characteristic.fitting import Fit, Slope
from problems.measures import Column

FEEDER = Column("feeder", "Feeder", "text")
SLOPE = Column("slope", "dQ/dU (pu)")
SIGN = Column("sign", "Sign", "text")

_MOST_BANDS_DRAWN = 12
_MOST_POINTS = 1500
_MOST_SLOPES_DRAWN = 40
_POWER = {"p": "Active power P", "q": "Reactive power Q"}


def exhibits(fits: Sequence[Fit], slopes: Sequence[Slope], searched: bool) -> list[Exhibit]:
    """Slopes first, then the bands they come from. `searched` adds the gap of each band."""
    shown: list[Exhibit] = [slopes_table(slopes), slopes_chart(slopes)] if slopes else []
    shown += [fits_table(fits, searched), *_band_charts(fits, slopes)]
    return [*shown, coefficients_table(slopes) if slopes else slopes_table(slopes)]


def fits_table(fits: Sequence[Fit], searched: bool) -> Table:
    """The centres and half-widths of every band."""
    columns = (
        FEEDER,
        Column("quantity", "Quantity", "text"),
        Column("width", "J"),
        *([Column("least_width", "Least J"), Column("gap", "Gap", "share")] if searched else []),
        *(Column(f"{letter}{power}", f"{letter}{power}") for letter in "cw" for power in range(3)),
        Column("samples", "Samples", "count"),
        Column("bounded", "Bounded", "text"),
        Column("free_width", "J unbounded"),
    )
    rows = [
        {
            "feeder": fit.samples.feeder,
            "quantity": fit.samples.quantity,
            "width": fit.width,
            **({"least_width": fit.least_width, "gap": fit.gap} if searched else {}),
            **{f"c{power}": c + 0.0 for power, c in enumerate(fit.band.centres.tolist())},
            **{f"w{power}": w + 0.0 for power, w in enumerate(fit.band.widths.tolist())},
            "samples": len(fit.samples.power),
            "bounded": fit.bounded,
            "free_width": fit.free_width,
        }
        for fit in fits
    ]
    caption = (
        "Power = (c0 ± w0) + (c1 ± w1)·u + (c2 ± w2)·u², per unit. "
        "J is the half-width summed over the samples."
    )
    return Table("fits", "Fitted bands", columns, rows, caption)


def slopes_table(slopes: Sequence[Slope]) -> Table:
    """Each feeder's dQ/dU with both ranges and its flags."""
    columns = (
        FEEDER,
        SLOPE,
        SIGN,
        Column("near_optimal_min", "Near-optimal from"),
        Column("near_optimal_max", "Near-optimal to"),
        Column("consistent_min", "Consistent from"),
        Column("consistent_max", "Consistent to"),
        Column("relative_slope", "dQ/dU over |Q|"),
        Column("outside_band", "Outside band", "text"),
        Column("extrapolated", "Extrapolated", "text"),
        Column("load_driven", "Load-driven", "text"),
    )
    values = (
        (
            s.samples.feeder,
            s.at.slope,
            s.sign,
            *s.near_optimal,
            *(s.at.consistent or (None, None)),
            s.at.relative_slope,
            s.at.consistent is None,
            s.extrapolated,
            s.load_driven,
        )
        for s in slopes
    )
    rows = [record_of(columns, row) for row in values]
    caption = (
        "Positive is favourable: demand falls as voltage falls. The near-optimal range covers all "
        "bands at most 5 % wider than the narrowest. The consistent range covers the fitted band's "
        "curves through the operating point; a single value there does not mean a precise slope."
    )
    return Table("slopes", "Regulating effect", columns, rows, caption)


def coefficients_table(slopes: Sequence[Slope]) -> Table:
    """The parabola through each operating point, plain and normalised."""
    columns = (
        FEEDER,
        Column("voltage", "Voltage (pu)"),
        Column("q", "Q (pu)"),
        Column("position", "Place in band λ"),
        *(Column(key, key) for key in ("f0", "f1", "f2", "q0", "b0", "b1", "b2")),
    )
    caption = (
        "Q = f0 + f1·u + f2·u² = q0·(b0 + b1·u + b2·u²), with f = c + λ·w. "
        "λ is -1 at the band's lower edge and 1 at its upper; q0 is the curve's value at u = 1."
    )
    rows = [_coefficients(slope) for slope in slopes]
    return Table("coefficients", "Coefficients at the operating point", columns, rows, caption)


def _coefficients(slope: Slope) -> Record:
    at = slope.at
    normalised = [None] * 3 if at.normalised is None else at.normalised.tolist()
    return {
        "feeder": slope.samples.feeder,
        "voltage": at.voltage,
        "q": at.power,
        "position": at.position,
        **{f"f{power}": f for power, f in enumerate(at.coefficients.tolist())},
        "q0": at.nominal_power,
        **{f"b{power}": b for power, b in enumerate(normalised)},
    }


def slopes_chart(slopes: Sequence[Slope]) -> Chart:
    """The slopes, lowest first, each within the range that the samples allow."""
    drawn = sorted(slopes, key=lambda s: s.at.slope)[:_MOST_SLOPES_DRAWN]
    names = [s.samples.feeder for s in drawn]
    low, high = zip(*(s.near_optimal for s in drawn), strict=True)
    cut = (
        f" The {len(drawn)} lowest of {len(slopes):,} are drawn."
        if len(drawn) < len(slopes)
        else ""
    )
    return Chart(
        "Slopes and what the samples allow",
        Axis("Feeder", "category"),
        Axis("dQ/dU (pu)"),
        (
            Series("Near-optimal range", names, low, "bars", y_high=high),
            Series("Slope", names, [s.at.slope for s in drawn], "points"),
        ),
        marks=(Mark("y", 0.0),),
        horizontal=True,
        caption=f"Where a bar crosses zero, the samples do not settle the sign.{cut}",
    )


def _band_charts(fits: Sequence[Fit], slopes: Sequence[Slope]) -> list[Chart]:
    slope_of = {s.samples.feeder: s for s in slopes}
    note = ""
    if len(fits) > _MOST_BANDS_DRAWN:
        note = f"Only {_MOST_BANDS_DRAWN} of the {len(fits):,} bands are drawn, lowest slope first."
        order = {feeder: slope.at.slope for feeder, slope in slope_of.items()}
        fits = sorted(fits, key=lambda fit: order.get(fit.samples.feeder, np.inf))
    return [
        band_chart(fit, slope_of[fit.samples.feeder] if fit.samples.quantity == "q" else None, note)
        for fit in fits[:_MOST_BANDS_DRAWN]
    ]


def band_chart(fit: Fit, slope: Slope | None, note: str = "") -> Chart:
    """The samples in their band. Thinning keeps the outermost ones, which hold the band open."""
    samples, count = fit.samples, len(fit.samples.power)
    drawn = np.arange(count)
    if count > _MOST_POINTS:
        spread = np.random.default_rng(0).choice(count, _MOST_POINTS - 300, replace=False)
        drawn = np.union1d(spread, samples.outermost(140))
        note = f"{len(drawn):,} of {count:,} samples are drawn, with the outermost. {note}".strip()
    reach = np.append(samples.voltage[drawn], [slope.at.voltage] if slope else [])
    u = np.linspace(reach.min(), reach.max(), 61)
    low, high = fit.band.edges(u)
    series = [
        Series("Band", u.tolist(), low.tolist(), "band", y_high=high.tolist(), group="band"),
        Series("Centre", u.tolist(), ((low + high) / 2).tolist(), "dashed", group="band"),
        Series("Samples", samples.voltage[drawn].tolist(), samples.power[drawn].tolist(), "points"),
    ]
    if slope:
        series.append(Series("Operating point", [slope.at.voltage], [slope.at.power], "points"))
    power = _POWER[samples.quantity]
    return Chart(
        f"{samples.feeder}: {power[0].lower()}{power[1:]} against voltage",
        Axis("Voltage (pu)"),
        Axis(f"{power} (pu)"),
        tuple(series),
        caption=note,
    )
