import pytest

from kmviz import InputError
from kmviz.exercises.typed import Typed, centers_text, read_centers, read_typed, typed_text

TWO = ((2, 10), (-2.5, 5))


@pytest.mark.parametrize(
    ("text", "points", "names", "columns"),
    [
        ("A1(2, 10), A2(−2.5, 5).", TWO, "A1,A2", ""),
        ("A = (2,10); and B = (-2.5,5)", TWO, "A,B", ""),
        ("P: 2, 10\r\nQ: -5/2, 5\r\n", TWO, "P,Q", ""),
        ("(2, 10) (-2.5, 5)", TWO, "A,B", ""),
        ("[[2, 10],\n [-2.5, 5]]", TWO, "A,B", ""),
        ("2 10\n\n-2.5 5", TWO, "A,B", ""),
        ("town\tlong\tlat\nNew York\t2\t10\nOslo\t-2,5\t5", TWO, "New York,Oslo", "long,lat"),
        ("| id | x | y |\n|--|--|--|\n| 1 | 2 | 10 |\n| 2 | -2.5 | 5 |", TWO, "P1,P2", "x,y"),
        ("name,age (years),pay\nAnn,2,10\nBo,-2.5,5", TWO, "Ann,Bo", "age (years),pay"),
        ("$x_1 = (2, 10)$, $x_2 = (-2.5, 5)$", TWO, "x_1,x_2", ""),
        ("{2, 4, 10}", ((2,), (4,), (10,)), "A,B,C", ""),
        ("a=2, b=4", ((2,), (4,)), "a,b", ""),
        ("B 1\n2\n3", ((1,), (2,), (3,)), "B,A,C", ""),
        ("A (2, 10)", ((2, 10),), "A", ""),
        ("2,10; -2.5,5", TWO, "A,B", ""),
        ("X = [2 10; -2.5 5];", TWO, "A,B", ""),
        ("A(2; 10), B(-2,5; 5)", TWO, "A,B", ""),
        ("A[2; 10], B[-2,5; 5]", TWO, "A,B", ""),
        ("A 2,0 10,0\nB -2,5 5,0", TWO, "A,B", ""),
        ("1. 2, 10\n2. -2.5, 5", TWO, "P1,P2", ""),
        ("0: 2 10\n1: -2.5 5", TWO, "P0,P1", ""),
        ("1) (2, 10)\n2) (-2.5, 5)", TWO, "P1,P2", ""),
        ("1. 7.\n2. 9.", ((1, 7), (2, 9)), "A,B", ""),
        ("2, 10,\n-2.5, 5", TWO, "A,B", ""),
        ("Rio\t\t2\t10\nSan Francisco\t-2.5\t5", TWO, "Rio,San Francisco", ""),
        ("[np.float64(2.0), np.float64(4.0)]", ((2,), (4,)), "A,B", ""),
        ("3,000\t41,250\t700", ((3000,), (41250,), (700,)), "A,B,C", ""),
        ("3,000;7\n41,250;8", ((3, 7), (41.25, 8)), "A,B", ""),
        ("1,5; 2; 7,25", ((1.5,), (2,), (7.25,)), "A,B,C", ""),
    ],
)
def test_points_are_read_as_courses_write_them(text, points, names, columns):
    typed = read_typed(text)
    assert (typed.points, ",".join(typed.names), ",".join(typed.columns)) == (
        points,
        names,
        columns,
    )
    assert read_typed(typed_text(typed)) == typed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no points"),
        ("A 1 2\nB 3\nC 4 5", "'B 3' has 1 number"),
        ("A 1 2\nB 3 x", "'x' is not a number"),
        ("A 1 2\nA 3 4", "called A"),
        ("A (1, 2)\nB 3 4", "no brackets"),
        ("A (1, 2)\nB (3, 4", "no brackets"),
        ("A 1e400 2\nB 1 1", "too large"),
        ("1 2\n" * 101, "101 points"),
        ("A\t1\t\t3\nB\t4\t5\t6", "'A 1, , 3', coordinate 2 is empty"),
        ("A,,2\nB,3,", "'A , 2', coordinate 1 is empty"),
        ("(1, , 3) (4, 5, 6)", "coordinate 2 is empty"),
        ("A(3 1/4, 7), B(1, 2)", "'3 1/4' is not a number"),
        ("4,1 6,3 8,2", "4,1 may be one number or two"),
        ("A: 2 | 10; B: 2 | 5", "not a number"),
        ("x y\nA: 2; 10 B: 2; 5", "not a number"),
        ("(5³, 2) (1, 2)", r"'5\^3' is not a number"),
        ("A 3,500 7,250\nB 1,125 2,000", "3,500 can mean 3.500 or 3500"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read_typed(text)


@pytest.mark.parametrize(
    "text",
    [
        "A1, New York",
        "a1 and (-2.5, 5)",
        "c1 = A1; c2 = New York",
        "2 10 -2.5 5",
        "m1(2,10) m2(-2.5,5)",
    ],
)
def test_centers_are_names_or_places(text):
    typed = Typed((*TWO, (0, 0)), ("A1", "New York", "C"))
    assert read_centers(text, typed) == TWO
    assert centers_text(((2, 10), (1.5, 0)), typed) == "A1, (1.5, 0)"


@pytest.mark.parametrize("text", ["2,10 7,5", "2,10; 7,5", "[2 10; 7 5]", "c1=2,10 c2=7,5"])
def test_a_comma_between_a_centers_coordinates_is_no_decimal_mark(text):
    assert read_centers(text, Typed(TWO, ("A", "B"))) == ((2, 10), (7, 5))


@pytest.mark.parametrize(
    ("text", "words"), [("A, Z", "called 'Z'"), ("(1, 2, 3)", "2 numbers"), ("A B A", "3 centers")]
)
def test_a_mistake_in_the_centers_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read_centers(text, Typed(TWO, ("A", "B")))
