import numpy as np
import pytest
import skfuzzy

from problems.weak_elements.cables import CableModel, alarms, score

ORDER = ("resistance", "test_voltage", "leakage", "load_factor", "temperature")
HEALTHY = (290, 10, 32, 0.14, 32)


def columns(*cases):
    return dict(zip(ORDER, np.array(cases, dtype=float).T, strict=True))


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ((71, 7.5, 90, 0.28, 41), (0.7993, 0.5507, 0.7270)),
        (HEALTHY, (0.8124, 0.8143, 0.8979)),
        ((1400, 10, 17, 0.17, 29), (0.8112, 0.8143, 0.8979)),
        ((19, 5, 340, 0.11, 34), (0.8131, 0.1950, 0.2933)),
        ((1.0, 8.5, 260, 0.55, 120), (0.5062, 0.4938, 0.5000)),
        ((0.1, 2, 600, 1.2, 200), (0.1857, 0.1857, 0.1021)),
    ],
)
def test_reference_scores(case, expected):
    found = score(CableModel(), ["cable"], columns(case))
    assert (*found.online, *found.test, *found.condition) == pytest.approx(expected, abs=5e-4)


def test_the_two_published_scores_that_can_be_reproduced():
    cases = columns((71, 7.5, 90, 0.28, 41), (19, 5, 340, 0.11, 34))
    t31, f5 = score(CableModel(), ["cable"] * 2, cases).condition
    assert (t31, f5) == (pytest.approx(0.7295, abs=0.005), pytest.approx(0.2933, abs=5e-4))


def by_scikit_fuzzy(resistance, voltage, leakage, load, temperature):
    """The model written out again, rule by rule."""
    grid = np.linspace(0, 1, 1001)
    three = [[0, 0, 0.2, 0.5], [0.2, 0.5, 0.5, 0.8], [0.5, 0.8, 1, 1]]
    five = [
        [0, 0, 0.1, 0.28],
        [0.1, 0.28, 0.28, 0.5],
        [0.28, 0.5, 0.5, 0.72],
        [0.5, 0.72, 0.72, 0.9],
        [0.72, 0.9, 1, 1],
    ]

    def crisp(rules, terms):
        cut = [np.fmin(min(ifs), skfuzzy.trapmf(grid, terms[then])) for *ifs, then in rules]
        return skfuzzy.defuzz(grid, np.max(cut, axis=0), "centroid")

    over = skfuzzy.gaussmf(min(load, 0.8), 0.8, 0.2)
    hot = skfuzzy.gaussmf(min(temperature, 150), 150, 25)
    r = skfuzzy.gaussmf(min(resistance, 1.2), 1.2, 0.2)
    v = skfuzzy.gaussmf(min(voltage, 10), 10, 1.375)
    small = skfuzzy.gaussmf(max(leakage, 200), 200, 50)
    online = crisp(
        [(hot, over, 0), (hot, 1 - over, 0), (1 - hot, over, 1), (1 - hot, 1 - over, 2)], three
    )
    pairs = [(r, v), (1 - r, v), (r, 1 - v), (1 - r, 1 - v)]
    rules = [(small, *pair, then) for pair, then in zip(pairs, (2, 1, 1, 1), strict=True)]
    test = crisp(rules + [(1 - small, *pair, 0) for pair in pairs], three)
    a, b = ([skfuzzy.trapmf(np.array([x]), term)[0] for term in three] for x in (test, online))
    table = [[0, 1, 1], [1, 2, 3], [1, 3, 4]]
    return crisp([(a[i], b[j], table[i][j]) for i in range(3) for j in range(3)], five)


def test_random_cables_score_as_by_scikit_fuzzy():
    cases = np.random.default_rng(0).uniform(
        (0.6, 6, 150, 0.2, 70), (1.4, 11, 330, 1, 160), (60, 5)
    )
    found = score(CableModel(), ["cable"] * 60, columns(*cases)).condition
    assert found == pytest.approx([by_scikit_fuzzy(*case) for case in cases], abs=1e-5)


def test_no_insulation_scores_fairly_but_raises_an_alarm():
    cases = columns(HEALTHY, (0, *HEALTHY[1:]))
    assert score(CableModel(), ["cable"] * 2, cases).condition[1] == pytest.approx(0.707, abs=1e-3)
    (alarm,) = alarms(CableModel(), ["cable"] * 2, cases)
    assert (alarm.index, alarm.reading, alarm.value) == (1, "resistance", 0)


def test_a_type_overrides_the_study_which_overrides_the_default():
    paper = {"temperature": {"x0": 60, "alarm": 0}}
    model = CableModel(temperature={"x0": 90, "sigma": 12.5}, types={"paper": paper})
    cases = columns((*HEALTHY[:4], 75), (*HEALTHY[:4], 45))
    alike = by_scikit_fuzzy(*HEALTHY[:4], 120)  # 1.2 widths below x0, as both of those are
    assert score(model, ["cable", "paper"], cases).condition == pytest.approx([alike] * 2, abs=1e-5)
    assert [alarm.index for alarm in alarms(model, ["cable", "paper"], cases)] == [1]
