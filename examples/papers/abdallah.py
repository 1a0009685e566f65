"""Abdallah (2000): failure frequencies of the RBTS by tearing, with both station frequencies."""

import symrel as sr

PRINTED = {"2": 2.52633, "3": 10.43242, "4": 1.82512, "5": 3.13957, "6": 11.74721}
COUNTS = ("departures", "failures")

rbts = sr.example("rbts")


def torn(bus: str, count: str) -> sr.System:
    return rbts.load_point(bus, method="tearing", overload="L2", station_frequency=count)


def per_year(system: sr.System) -> str:
    return f"{float(system.indices().failure_frequency):10.5f}"


print(torn("2", "departures").derivation("failure_frequency"))

print("\nstation  departures    failures")
for station in ("1", "2"):
    print(f"{station:7}", *(per_year(torn("2", n).virtual_line(station)) for n in COUNTS), sep="  ")

print("\nbus     printed  departures    failures       exact")
for bus, printed in PRINTED.items():
    points = [*(torn(bus, count) for count in COUNTS), rbts.load_point(bus)]
    print(f"{bus:3}", f"{printed:10.5f}", *map(per_year, points), sep="  ")
