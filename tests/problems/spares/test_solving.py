import itertools
import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate

import optimiser
from problems import pacing
from problems.kinds import starter_folder
from problems.spares import KIND, estimates
from problems.spares.groups import Holding, Workshop
from problems.study import Options

CARD = {"module": "card", "price": 800, "mtbf": 20000, "replace_time": 4, "turnaround": 720}
COSTS = {"labour_cost": 100, "transport_cost": 30, "repair_cost": 250, "check_cost": 6}
CROWDED = {"module": "card", "redundant": 50, "spares": 0}
EARLY = {"mtbf": 1e7, "life": "weibull", "shape": 0.15}
RISKS = ("unavailability", "warranty_unavailability")
GOALS = [
    {"minimise": "tco", "at_least": {"availability": 0.999}},
    {"minimise": "capex", "at_most": {"downtime": 400, "opex": 42_000}},
    {"maximise": "availability", "at_most": {"tco": 52_000}},
    {"maximise": "warranty_availability", "at_most": {"capex": 14_000, "weight": 40}},
    {"minimise": "opex", "at_most": {"capex": 15_000, "slots_per_site": 5}},
]


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def solved(study, top=10, **options):
    return KIND.solve(study, Options(top=top, **options))


def table(result, key):
    return next(table.rows for table in result.all_tables if table.key == key)


def two_types(study_of, **keys):
    card = {"main": 2, "coverage": 0.97, "check_periods": "none; 3 mo", **COSTS}
    fan = {"module": "fan", "price": 130, "mtbf": 15000, "intermittent_mtbf": 9e4, **COSTS}
    return study_of(
        card | {"resources": {"weight": 2.5, "slots_per_site": 1}},
        fan | {"resources": {"weight": 0.7, "slots_per_site": 1}},
        **{"sites": 3, "warranty": "18 mo", "discount_rate": 0.07, "downtime_cost": 9, **keys},
    )


def every_design(study):
    """The measures of all pairs of choices, with far more spares than can help."""
    alone = []
    for row in study.modules:
        choices = itertools.product(range(3), range(40), row.check_periods)
        designs = [
            [{"module": row.module, "redundant": n, "spares": q, "check_period": period}]
            for n, q, period in choices
        ]
        alone.append(KIND.evaluate(study.model_copy(update={"modules": (row,)}), designs))
    totals = {}
    for key in ("tco", "capex", "opex", *study.resources, *RISKS):
        one, other = np.meshgrid(*([measures[key] for measures in each] for each in alone))
        totals[key] = (one + other - (one * other if key in RISKS else 0)).ravel()
    return totals


@pytest.mark.parametrize("goal", GOALS)
def test_the_ranking_equals_enumeration(study_of, goal):
    study = two_types(study_of, **goal)
    totals, aim = every_design(study), study.goal.canonical()
    allowed = np.all([totals[limit.measure] <= limit.value for limit in aim.limits], axis=0)
    result = solved(study, top=8)
    assert result.status == "optimal"
    assert not allowed.all()
    found = [variant.measures[aim.objective] for variant in result.variants]
    assert found == close(np.sort(totals[aim.objective][allowed])[:8].tolist(), 1e-11)


@pytest.mark.parametrize("solver", ["dp", "highs", "ga", "descent"])
def test_every_solver_meets_the_floor_and_none_beats_the_proof(study_of, solver):
    study = two_types(study_of, **GOALS[0])
    best, found = solved(study, 1).variants[0], solved(study, 1, solver=solver)
    assert found.variants[0].measures["availability"] >= 0.999
    assert found.variants[0].measures["tco"] >= best.measures["tco"]
    assert found.status != "optimal" or found.variants[0].design == best.design


def test_the_range_of_spares_cuts_off_none_of_a_long_ranking(study_of):
    study = study_of({"mtbf": 1e7, "max_redundant": 0}, at_least={"availability": 0.9})
    assert [v.design[0]["spares"] for v in solved(study, top=60).variants] == list(range(60))


@pytest.mark.parametrize("floor", [1e-12, 1e-60])
def test_the_range_of_spares_reaches_any_floor_that_spares_can_meet(study_of, measured, floor):
    study = study_of({"replace_time": 0, "max_redundant": 0}, at_most={"unavailability": floor})
    spares = solved(study, 1).variants[0].design[0]["spares"]
    down = [measured(study, 0, q)["unavailability"] for q in (spares, spares - 1)]
    assert 0 < down[0] <= floor < down[1]


def test_a_floor_on_spending_lists_spares_that_cannot_help(study_of):
    study = study_of({"max_spares": 500, "max_redundant": 0}, at_least={"capex": 800 * 301})
    assert solved(study, 1).variants[0].label == "1-0-300"


def test_spares_in_the_pool_replace_a_redundant_module_at_forty_sites(study_of):
    def best(**row):
        study = study_of({"mtbf": 2e5, **row}, sites=40, at_least={"availability": 0.9999})
        return solved(study, 1).variants[0]

    assert (best(max_spares=1).label, best().label) == ("1-1-0", "1-0-2")


def test_the_frontier_equals_enumeration(study_of):
    study = two_types(study_of, at_most={"capex": 12_000}, frontier=["tco", "availability"])
    totals = every_design(study)
    points = np.column_stack([totals["tco"], totals["unavailability"]])[totals["capex"] <= 12_000]
    found = [
        (p.measures["tco"], p.measures["unavailability"]) for p in solved(study).trade_off.points
    ]
    assert len(steps(found)) > 10
    assert steps(found) == close(steps(points.tolist()))


def steps(points):
    """The points that improve on all cheaper ones by more than rounding."""
    front = []
    for tco, down in sorted(points):
        if not front or down < front[-1][1] * (1 - 1e-9):
            front.append((tco, down))
    return np.array(front)


def test_opex_is_the_discounted_integral_of_the_hourly_cost(study_of, measured):
    study = study_of(
        {"warranty_turnaround": 100, **COSTS},
        **{"sites": 5, "warranty": "2.5 y", "discount_rate": "8 %", "downtime_cost": 40},
    )

    def hourly(hours):
        away, repair = (100, 0) if hours < 21_900 else (720, 250)
        cycle = 20000 + 4 + away
        cost = (130 + repair) / cycle + 6 / 4380 + 40 * (4 + away) / cycle
        return 5 * cost * 1.08 ** (-hours / 8760)

    measures = measured(study, period=4380)
    assert measures["opex"] == close(integrate.quad(hourly, 0, 87_600, points=[21_900])[0])
    assert measures["tco"] == close(5 * 800 + measures["opex"])


def test_under_warranty_a_module_follows_model_three(study_of, measured):
    row = {"mtbf": 1 / 2.2e-5, "coverage": 2 / 2.2, "intermittent_rate": 1e-5}
    study = study_of(row | {"intermittent_time": 1, **COSTS}, horizon="2 y", warranty="5 y")
    measures = measured(study, spares=50)
    assert measures["unavailability"] == close(0.0160752142, 1e-8)
    assert measures["availability"] == measures["warranty_availability"]
    # The restoration that closes a cycle is no removal, and no repair is charged.
    removed = -math.expm1(-3e-5 * 17520)
    cycle = -math.expm1(-3.2e-5 * 17520) / 3.2e-5 / (1 - 0.0160752142)
    assert measures["opex"] == close(130 * removed / cycle * 17520, 1e-8)
    assert measured(study, 0, 50, 30_000)["unavailability"] == measures["unavailability"]
    assert measured(study, 0, 50, 720)["unavailability"] < measures["unavailability"] / 10


def test_resources_count_what_is_bought_or_what_is_at_a_site(study_of):
    study = two_types(study_of, at_most={"weight": 99, "slots_per_site": 9})
    design = [
        {"module": "fan", "redundant": 0, "spares": 4},
        {"module": "card", "redundant": 1, "spares": 2},
    ]
    (measures,) = KIND.evaluate(study, [design])
    assert (measures["weight"], measures["slots_per_site"]) == (32.4, 4)
    with pytest.raises(optimiser.StudyError, match='no row for "card"'):
        KIND.evaluate(study, [design[:1]])


def test_the_exhibits_add_up_to_the_measures(study_of):
    today = [{"module": name, "redundant": 2, "spares": 9} for name in ("card", "fan")]
    result = solved(two_types(study_of, horizon="7.5 y", baseline=today, **GOALS[0]))
    best = result.variants[0].measures
    modules, years = table(result, "modules"), table(result, "cash_flow")
    assert [row["year"] for row in years] == list(range(9))
    assert years[-1]["cumulative"] == close(best["tco"])
    assert [row["repairs"] > 0 for row in years[:3]] == [False, False, True]
    assert years[8]["total"] == close(years[7]["total"] / 2)
    assert sum(row["tco"] for row in modules) == close(best["tco"])
    assert math.prod(row["availability"] for row in modules) == close(best["availability"])
    for row in modules:
        causes = row["hidden_downtime"] + row["restoration_downtime"] + row["waiting_downtime"]
        assert causes == close(row["downtime"])
    assert (
        sum(row["quantity"] * row["price"] for row in table(result, "purchases")) == best["capex"]
    )
    saving = result.baseline.measures["tco"] - best["tco"]
    assert sum(row["tco_saving"] for row in table(result, "savings")) == close(saving)


def test_an_unreachable_floor_gives_the_nearest_value_and_blames_the_default_cap(study_of):
    result = solved(study_of(at_most={"unavailability": 1e-14}))
    assert result.status == "infeasible"
    assert result.shortfalls[0].nearest == close((4 / 20004) ** 3)
    assert "more redundancy" in result.warnings[-1]


def test_rank_one_at_the_default_cap_is_told_but_not_at_a_given_one(study_of):
    floor = {"at_most": {"unavailability": 1e-10}}
    assert "as many redundant modules" in solved(study_of(**floor)).warnings[0]
    assert not solved(study_of({"max_redundant": 2}, **floor)).warnings


def test_downtime_that_only_closes_the_warranty_model_is_told(study_of):
    study = study_of({"mtbf": 1e6, "min_spares": 2}, horizon="2 y", warranty="2 y")
    assert "About 98 % of rank 1's downtime under warranty" in solved(study).warnings[0]


def test_more_redundancy_is_not_advised_for_a_site_that_is_always_down(study_of):
    result = solved(study_of({"coverage": 0}, at_least={"availability": 0.9}))
    assert (result.status, list(result.warnings)) == ("infeasible", [])


def test_a_doubt_about_the_warranty_figure_alone_is_told(study_of):
    row = {"life": "weibull", "shape": 0.7, "turnaround": 0, "warranty_turnaround": 720}
    pinned = {"max_redundant": 0, "min_spares": 1, "max_spares": 1}
    (warning,) = solved(study_of(row | pinned, warranty="5 y")).warnings
    assert "rank 1 under warranty may be far higher" in warning


@pytest.mark.parametrize(("periods", "told"), [("none", True), ("6 mo", False)])
def test_a_pair_that_starts_the_warranty_new_is_told_of(study_of, periods, told):
    """A hidden share that grows as t has a mean square of 4/3 of its squared mean."""
    row = {"mtbf": 1e7, "coverage": 0.5, "replace_time": 0, "check_periods": periods}
    pinned = {"min_redundant": 1, "max_redundant": 1, "min_spares": 9}
    study = study_of(row | pinned, horizon="2 y", warranty="2 y")
    (group,) = Workshop(study).groups(0, 1, study.modules[0].check_periods)
    assert estimates.new_together(Holding(group, 9)) == close(told / 3, 0.01)
    assert ["all new" in warning for warning in solved(study).warnings] == [True] * told


def test_the_time_limit_covers_working_out_the_options(monkeypatch, tmp_path):
    monkeypatch.setattr(pacing, "LEAST_SECONDS", 0)
    study = optimiser.load({"kind": "spares", "horizon": "5 y", "modules": [CARD]})
    result = optimiser.solve(study, time_limit=1e-9)
    assert (result.status, list(result.variants)) == ("unknown", [])
    assert "time limit passed" in result.headline
    json.dumps(result.to_dict(), allow_nan=False)
    result.write(tmp_path / "report.html")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("row", "unavailability"),
    [
        ({"coverage": 0}, 1),
        ({"coverage": 0, "life": "weibull", "shape": 2}, 1),
        ({"mtbf": None, "failure_rate": 0}, 0),
        ({"replace_time": 0, "turnaround": 0}, 0),
        ({"turnaround": 0, "price": 0}, (4 / 20004) ** 3),
        ({"coverage": 0, "check_periods": 1e25, "replace_time": 0}, 1),
        ({"price": 0}, (4 / 20004) ** 3),
    ],
)
@pytest.mark.parametrize("warranty", [0, "1 y"])
def test_corners_give_a_whole_result(row, unavailability, warranty, tmp_path):
    module = {key: value for key, value in (CARD | row).items() if value is not None}
    study = {"kind": "spares", "horizon": "5 y", "warranty": warranty, "modules": [module]}
    result = optimiser.solve(optimiser.load(study | {"maximise": "availability"}))
    assert result.variants[0].measures["unavailability"] == close(unavailability)
    json.dumps(result.to_dict(), allow_nan=False)
    result.write(tmp_path / "report.md")


@pytest.mark.parametrize(
    ("row", "keys", "message"),
    [
        ({"coverage": 1.2}, {}, 'coverage.*"1.2" is not a share'),
        ({"price": -5}, {}, "price.*-5 must not be negative"),
        ({"price": None}, {}, "price"),
        ({"mtbf": None}, {}, 'give an "mtbf" or a "failure_rate"'),
        ({"intermittent_life": "dn", "intermittent_rate": 1e-5}, {}, '"intermittent_shape"'),
        ({"min_spares": 3, "max_spares": 2}, {}, 'max_spares.*2 is below "min_spares", 3'),
        ({"max_redundant": 10**9}, {}, "above the limit of 50"),
        ({"check_periods": [0]}, {}, 'For no checks write "none"'),
        ({"check_periods": "none; 3 km"}, {}, '"3 km" is not a duration'),
        ({"check_periods": 1e-200}, {}, "check_periods.*1e-200 h is not between"),
        ({}, {"sites": 10**9}, "above the limit of 1,000,000"),
        ({"mtbf": 50}, {"sites": 10**5}, "would be away for repair at once"),
        ({"coverage": 0, "check_periods": "1 y"}, {"sites": 15_000}, "would be away"),
        (EARLY, {"sites": 10**5, "warranty": "1 y"}, "would be away"),
        ({}, {"sites": 10**4, "baseline": [CROWDED]}, "would be away"),
        ({"max_spares": 10**6, "max_redundant": 30}, {"maximise": "tco"}, "20,000,000 combina"),
        ({}, {"minimise": "cost"}, "Use tco, capex or opex"),
        ({}, {"at_most": {"weight": 3}}, '"weight" is not a measure'),
        ({"weight": -1}, {"at_most": {"weight": 3}}, "-1 must not be negative"),
        ({}, {"at_least": {"warranty_availability": 0.9}}, 'needs a "warranty"'),
        ({}, {"maximise": "tco"}, 'needs "max_spares"'),
        ({}, {"modules": [CARD, CARD]}, '"card" is listed twice'),
        ({}, {"baseline": [{"module": "cart", "redundant": 0, "spares": 0}]}, 'mean "card"'),
    ],
)
def test_bad_input_is_refused_with_its_place_and_value(row, keys, message):
    module = {key: value for key, value in (CARD | row).items() if value is not None}
    study = {"kind": "spares", "horizon": "5 y", "modules": [module], **keys}
    with pytest.raises(optimiser.StudyError, match=message):
        optimiser.load(study)


@pytest.mark.parametrize(
    ("row", "keys", "message"),
    [
        ({}, {"warranty": "12 y"}, "longer than the horizon"),
        ({}, {"horizon": 10}, "less than a month"),
        ({}, {"discount_rate": 8}, "800 %"),
        ({}, {"downtime_cost": 0}, "Nothing in this study values availability"),
        ({"coverage": 0}, {}, "nothing ever reveals"),
        ({"check_periods": "1 y"}, {}, "checks find nothing"),
        ({"price": 0}, {}, "cost nothing"),
        ({"coverage": 0.9, "check_periods": "20 y"}, {}, "none would fall within it"),
        ({"max_spares": 0}, {"downtime_cost": 0}, "Nothing in this study values availability"),
    ],
)
def test_doubtful_input_gets_one_caution(study_of, row, keys, message):
    (caution,) = study_of(row, **{"downtime_cost": 1, **keys}).cautions()
    assert message in caution.message


@pytest.mark.parametrize(
    "written", ["None; 3 mo;1 y", "none, 2190, 1 y", [None, 2190, "1 y", 8760]]
)
def test_check_periods_may_be_listed_in_one_cell(study_of, written):
    assert study_of({"check_periods": written}).modules[0].check_periods == (None, 2190, 8760)


def test_a_comma_between_digits_is_not_guessed_at(study_of):
    with pytest.raises(ValueError, match="ambiguous"):
        study_of({"check_periods": "720,2160"})


def test_a_budget_alone_asks_for_the_most_availability(study_of):
    study = pickle.loads(pickle.dumps(study_of(at_most={"capex": 2400})))
    assert solved(study).variants[0].label == "1-1-1"


def test_the_exported_model_has_the_same_optimum(study_of, tmp_path):
    import highspy

    study = two_types(study_of, **GOALS[0])
    KIND.export(study, tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getObjectiveValue() == close(solved(study, 1).variants[0].measures["tco"], 1e-7)


def test_the_shelf_example_has_the_published_capex(examples):
    result = optimiser.solve(optimiser.load(examples / "shelf-4-1-0/study.yaml"))
    capex = {variant.label: variant.measures["capex"] for variant in result.variants}
    assert (capex["4-1-0"], capex["4-2-1"]) == (4000, 5600)


def test_the_radio_network_and_the_starter_beat_their_baselines_without_a_warning(examples):
    for folder in (examples / "radio-network", starter_folder("spares")):
        result = optimiser.solve(optimiser.load(folder / "study.yaml"))
        assert (result.status, list(result.warnings)) == ("optimal", [])
        assert result.variants[0].measures["tco"] < result.baseline.measures["tco"]
