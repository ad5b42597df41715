import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.linear import LinearProgramme, Polyhedron, write_programmes


def ball(rows, seed=0):
    """Planes that touch the unit sphere, within a box."""
    normals = np.random.default_rng(seed).normal(size=(rows, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return Polyhedron(normals, np.ones(rows), np.full(3, -5.0), np.full(3, 5.0))


def least(cost, region):
    return linprog(cost, region.rows, region.limits, bounds=(-5, 5)).fun


def test_a_few_rows_give_the_optimum_of_all_for_one_cost_after_another(capfd, monkeypatch):
    given, restrict = [], LinearProgramme.restrict
    monkeypatch.setattr(LinearProgramme, "restrict", lambda *a: given.append(a) or restrict(*a))
    region = ball(5000)
    programme = LinearProgramme(region, np.arange(3))
    for cost in np.array([[1.0, 2, 3], [-1, 0, 0.5]]):
        point = programme.minimise(cost)
        assert cost @ point == pytest.approx(least(cost, region), rel=1e-8)
        assert (region.rows @ point).max() <= 1 + 1e-9
    assert 3 < len(given) < 300
    assert capfd.readouterr() == ("", "")


def test_a_restriction_holds_from_then_on():
    programme = LinearProgramme(ball(50), np.arange(3))
    cost = np.array([1.0, 0, 0])
    assert programme.minimise(cost)[0] <= -1
    programme.restrict(-cost, 0.25)
    assert programme.minimise(cost)[0] == pytest.approx(-0.25)


def test_an_empty_region_raises():
    programme = LinearProgramme(ball(50), np.arange(3))
    programme.restrict(np.array([1.0, 0, 0]), -4)
    with pytest.raises(ArithmeticError):
        programme.minimise(np.ones(3))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_file_has_the_sum_of_the_optima(tmp_path, suffix):
    parts = {"a": (np.array([1.0, 2, 3]), ball(30)), "b": (np.array([0.0, -1, 1]), ball(30, 1))}
    write_programmes(parts, path := tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(sum(least(*p) for p in parts.values()))
