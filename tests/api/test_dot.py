"""Products with dense and sparse matrices."""

import numpy as np
import pytest
from scipy import sparse

import maingo as mg
from maingo._core import export_graph, named_fingerprint

MATRIX = np.array([[1.0, 0.0, -2.0], [0.0, 0.0, 0.0], [0.5, 3.0, 0.0], [0.0, 4.0, 0.0]])
FORMS = {
    "dense": np.asarray,
    "list": np.ndarray.tolist,
    **{
        f"{form}_{kind}": getattr(sparse, f"{form}_{kind}")
        for form in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
        for kind in ("array", "matrix")
    },
}


def variables(shape):
    """Return a model, an array of variables, and their values at a point."""
    m = mg.Model()
    x = m.continuous("x", -100, 100, shape=shape)
    return m, x, np.arange(1.0, x.size + 1).reshape(shape) ** 1.5


def assert_value(m, expr, point, expected):
    assert isinstance(expr, mg.ExprArray if np.ndim(expected) else mg.Expr)
    assert np.shape(expr) == np.shape(expected)
    m.output("product", expr)
    np.testing.assert_allclose(m.evaluate(point).outputs["product"], expected, rtol=1e-14)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("others", [(), (1,), (2,)])
def test_product_on_either_side_is_that_of_numpy(form, others):
    m, x, point = variables((3, *others))
    assert_value(m, mg.dot(form(MATRIX), x), point, MATRIX @ point)
    for multiply in (mg.dot, lambda x, a: x @ a, np.matmul):
        m, x, point = variables((*others, 4))
        assert_value(m, multiply(x, form(MATRIX)), point, point @ MATRIX)


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array, sparse.csr_array])
@pytest.mark.parametrize("others", [(), (2,)])
def test_vector_of_numbers_is_a_row_or_a_column(form, others):
    m, x, point = variables((3, *others))
    assert_value(m, mg.dot(form(MATRIX[0]), x), point, MATRIX[0] @ point)
    m, x, point = variables((*others, 3))
    assert_value(m, mg.dot(x, form(MATRIX[0])), point, point @ MATRIX[0])


def test_both_sides_may_hold_expressions_or_numbers():
    m, x, point = variables((2, 2))
    assert_value(m, mg.dot(x, [x[0, 0], 2]), point, point @ [point[0, 0], 2])
    for form in (np.asarray, sparse.csr_array):
        assert mg.dot(form(MATRIX), [1, 2, 3]).tolist() == [-5, 0, 6.5, 8]


@pytest.mark.parametrize("shape", [(0, 3), (2, 0), (2, 3)])
@pytest.mark.parametrize("form", [np.zeros, sparse.csr_array])
def test_matrix_without_entries_gives_zeros(form, shape):
    m, x, point = variables(shape[1])
    assert_value(m, mg.dot(form(shape), x), point, np.zeros(shape[0]))


def test_sparse_and_dense_constraints_are_one_model():
    fingerprints = set()
    for multiply in (lambda x: MATRIX @ x, *(lambda x, f=f: mg.dot(f(MATRIX), x) for f in FORMS.values())):
        m, x, _ = variables(3)
        m.constrain(multiply(x) <= [1, 2, 3, 4])
        fingerprints.add(named_fingerprint(m._model))
    assert len(fingerprints) == 1


def test_vector_of_numbers_keeps_its_zeros_under_the_operator():
    """Stored checkpoints identify a model by this graph."""
    _, x, _ = variables(2)
    assert repr(np.array([0.0, 2.0]) @ x) == repr(0 * x[0] + 2 * x[1]) != repr(mg.dot([0.0, 2.0], x))


def test_repeated_entries_are_added_and_the_matrix_stays_as_it_is():
    m, x, point = variables(2)
    data = np.array([100, 100, 5, -5], dtype=np.int8)
    matrix = sparse.coo_array((data, ([0, 0, 1, 1], [1, 1, 0, 0])), shape=(2, 2))
    assert_value(m, mg.dot(matrix, x), point, [200 * point[1], 0])
    assert matrix.data.tolist() == [100, 100, 5, -5]


def test_only_a_dense_zero_keeps_the_domain_of_its_term():
    for form, is_feasible in ((np.asarray, False), (sparse.csr_array, True)):
        m, x, _ = variables(2)
        m.minimize(mg.dot(form([[0.0, 1.0]]), mg.log(x))[0])
        assert m.evaluate([-1, 1]).feasible == is_feasible


def test_quadratic_form_has_terms_only_for_its_nonzeros():
    m, x, point = variables(2000)
    matrix = sparse.coo_array(([2.0, -1.0, 3.0], ([5, 5, 1999], [5, 70, 0])), shape=(2000, 2000))
    for form in (x @ matrix @ x, x @ mg.dot(matrix, x), mg.dot(x, mg.dot(matrix, x))):
        m.minimize(form)
        assert m.evaluate(point).objective == pytest.approx(point @ matrix @ point)
    assert len(export_graph(m._model)[0]) < len(x) + 30


def test_sparse_quadratic_program_is_solved():
    m, x, _ = variables(3)
    m.constrain(mg.dot(sparse.csr_array([[1, 1, 1]]), x) >= 7)
    m.minimize(x @ sparse.diags([1.0, 2.0, 4.0]) @ x)
    assert m.solve().objective == pytest.approx(28, rel=1e-3)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        ([[1, 2], [np.nan, 1]], mg.ModelError, r"[ab]\[1, 0\] .* NaN"),
        ([[1, -np.inf], [0, 1]], mg.ModelError, r"[ab]\[0, 1\] .* infinite"),
        ([[1j, 0], [0, 1]], TypeError, "not complex"),
        (np.ones((3, 3)), mg.ModelError, r"\(3, 3\).* do not match"),
    ],
)
def test_bad_matrix_is_refused_by_name(form, matrix, error, message):
    _, x, _ = variables(2)
    for operands in ((form(matrix), x), (x, form(matrix))):
        with pytest.raises(error, match=message):
            mg.dot(*operands)


@pytest.mark.parametrize("other", [2.0, np.ones((2, 2, 2))])
def test_other_dimensions_are_refused(other):
    with pytest.raises(mg.ModelError, match="takes vectors and matrices"):
        mg.dot(other, variables(2)[1])


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix])
def test_sparse_matrix_left_of_the_operator_points_to_dot(form):
    with pytest.raises(TypeError, match=r"write mg\.dot\(a, x\)"):
        form(MATRIX) @ variables(3)[1]
