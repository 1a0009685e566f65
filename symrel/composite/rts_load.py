"""The load model of the IEEE Reliability Test System (IEEE Trans. PAS-98(6), 1979).

An hour's load is the annual peak times three percentages: its week's, its day's and its own.
"""

from fractions import Fraction

# One quarter of the year to a line, in tenths of a percent.
_WEEKS = """
    862 900 878 834 880 841 832 806 740 737 715 727 704
    750 721 800 754 837 870 880 856 811 900 887 896 861
    755 816 801 880 722 776 800 729 726 705 780 695 724
    724 743 744 800 881 885 909 940 890 942 970 1000 952
"""
_MONDAY_TO_SUNDAY = (93, 100, 98, 96, 94, 77, 75)
# From midnight. Weekday then weekend, for winter, summer, and spring or autumn.
_HOURS = (
    (67, 78, 64, 74, 63, 75),
    (63, 72, 60, 70, 62, 73),
    (60, 68, 58, 66, 60, 69),
    (59, 66, 56, 65, 58, 66),
    (59, 64, 56, 64, 59, 65),
    (60, 65, 58, 62, 65, 65),
    (74, 66, 64, 62, 72, 68),
    (86, 70, 76, 66, 85, 74),
    (95, 80, 87, 81, 95, 83),
    (96, 88, 95, 86, 99, 89),
    (96, 90, 99, 91, 100, 92),
    (95, 91, 100, 93, 99, 94),
    (95, 90, 99, 93, 93, 91),
    (95, 88, 100, 92, 92, 90),
    (93, 87, 100, 91, 90, 90),
    (94, 87, 97, 91, 88, 86),
    (99, 91, 96, 92, 90, 85),
    (100, 100, 96, 94, 92, 88),
    (100, 99, 93, 95, 96, 92),
    (96, 97, 92, 95, 98, 100),
    (91, 94, 92, 100, 96, 97),
    (83, 92, 93, 93, 90, 95),
    (73, 87, 87, 88, 80, 90),
    (63, 81, 72, 80, 70, 85),
)


def hourly_factors() -> list[Fraction]:
    """The 52 weeks, from a Monday, as fractions of the annual peak."""
    factors = []
    for week, of_year in enumerate(map(int, _WEEKS.split()), start=1):
        season = 0 if week <= 8 or week >= 44 else 1 if 18 <= week <= 30 else 2
        for day, of_week in enumerate(_MONDAY_TO_SUNDAY):
            column = 2 * season + (day >= 5)
            factors += [Fraction(of_year * of_week * hour[column], 10**7) for hour in _HOURS]
    return factors
