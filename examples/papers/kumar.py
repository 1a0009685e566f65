"""Kumar et al. (2018): unavailability by three methods, of which "conditional" is exact."""

import symrel as sr

METHODS = ("modified_cut_set", "node_elimination", "conditional")

print(sr.example("ieee6").load_point(4, method="modified_cut_set").derivation())

for name in ("ieee6", "ieee14", "rts79"):
    system = sr.example(name)
    print(f"\n{system.name}\nbus", *(f"{method:>16}" for method in METHODS), sep="  ")
    for bus in system.loads:
        results = (system.load_point(bus, method).indices() for method in METHODS)
        print(f"{bus:3}", *(f"{float(each.unavailability):16.4e}" for each in results), sep="  ")
    average = system.load_point(bus, method="modified_cut_set").system_average()
    print(f"Average availability (step 15): {float(average.indices().availability):.9f}")
