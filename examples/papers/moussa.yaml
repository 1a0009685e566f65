format: 1
kind: claims
name: Moussa, El-Gammal, Abdallah and Aziz, availability by tearing
source: Alexandria Engineering Journal 38(5), 1999
models:
  rbts: rbts
  three_coins:  # every state is as likely as any other
    kind: blocks
    defaults: {availability: 1/2}
    components: {g1: {}, g2: {}, g3: {}}
    structure: {series: [g1, g2, g3]}
  line:
    kind: blocks
    components: {i: {failure_rate: lambda_i, repair_time: r_i/8760}}
    structure: i
  radial:  # a station and two lines
    kind: power_system
    generators: {G: {bus: 1, capacity: 100, availability: A_1}}
    lines:
      L1: {between: [1, 2], capacity: 50, availability: A_2}
      L2: {between: [2, 3], capacity: 50, availability: A_3}
    loads: {2: 10, 3: 30}
  two_sides:  # 40 MW need both stations, and 10 MW need either
    kind: power_system
    generators:
      Ga: {bus: 2, capacity: 100, availability: A_a1}
      Gb: {bus: 1, capacity: 100, availability: A_b1}
    lines:
      L1: {between: [2, 3], capacity: 25, availability: A_a2}
      L2: {between: [1, 3], capacity: 25, availability: A_t}
    loads: {3: 40}
  either_side:
    kind: power_system
    generators:
      Ga: {bus: 2, capacity: 100, availability: A_a1}
      Gb: {bus: 1, capacity: 100, availability: A_b1}
    lines:
      L1: {between: [2, 3], capacity: 25, availability: A_a2}
      L2: {between: [1, 3], capacity: 25, availability: A_t}
    loads: {3: 10}
  one_station:  # two routes from one station
    kind: power_system
    generators: {G: {bus: 1, capacity: 100, availability: A_1}}
    lines:
      L1: {between: [1, 2], capacity: 25, availability: A_2}
      L2: {between: [1, 2], capacity: 25, availability: A_t}
    loads: {2: 10}

claims:
  # The generation module
  - model: rbts
    method: tearing
    load_point: 2
    claims:
      - {label: Eq. 1, formula: 20 + 85 + 40 + 20 + 20, derived: step(T_load)}
      - {label: Eq. 2, formula: 2*40 + 10 + 20, derived: step(G_1)}
      - {label: Eq. 3, formula: step(G_1) + step(G_2), derived: step(T_gen)}
      - label: Eq. 4
        equation: step(GS_1) + step(GS_2) = step(T_load)
        note: The shares of the stations make up the load.
  - {label: Eq. 5, model: three_coins, formula: 2^3, derived: 1/availability}
  - label: Eq. 6
    model: line
    where: {mu_i: 8760/r_i}
    formula: $\mu_i / (\lambda_i + \mu_i)$
    derived: availability

  # Each rule is set against the exact method, on a network where it alone applies.
  # The initial and repetitive modules
  - load_point: 3
    claims:
      - label: Eq. 7
        model: radial
        equation: A_1*A_2*A_3 = availability = availability(method=tearing)
      - label: Eqs 8, 9, 10, 13, partial supplies in series
        model: two_sides
        where: {R_t: A_a1*A_a2, R_new: A_b1*A_t, R_s: 0}
        equation: 1 - (1 - R_new*R_t)*(1 - R_s) = availability = availability(method=tearing)
      - label: Eqs 11, 12, routes from two stations
        model: either_side
        where: {R_s: A_a1*A_a2, R_new: A_b1*A_t}
        equation: 1 - (1 - R_new)*(1 - R_s) = availability = availability(method=tearing)
      - label: Eq. 12, routes from one station
        model: one_station
        load_point: 2
        where: {R_s: A_1*A_2, R_new: A_1*A_t}
        formula: 1 - (1 - R_new)*(1 - R_s)
        derived: availability
        misprint: >-
          The rule holds for independent routes only, but the method applies it to routes from one
          station, which then backs itself up. That is how RBTS bus 4 comes out at 0.999278 from a
          station that gives its share with probability 0.9787.

  # The RBTS
  - model: rbts
    claims:
      - label: Tables 1, 2, the developed method
        method: tearing
        overload: L2
        given: [load_point]
        derived: [availability]
        rows:
          - [1, 0.9404295]
          - [2, 0.9986]
          - [3, 0.99235]
          - [4, 0.999278]
          - [5, 0.9981]
          - [6, 0.99297!]
        unexplained: >-
          The printed value is what comes out with one line of 1 failure a year too few in bus 6's
          second pass. Its first 2 MW follow the tree over L7, L4, L5 and L9; over L7, L8 and L9
          they would give the print. The paper does not list its routes.
        note: &readings >-
          Where the text leaves the method open, the reading taken is the one that gives the
          printed availabilities, so their agreement is no independent test.
      - label: Table 1, bus 6 with one line fewer
        note: The line was chosen because leaving it out gives the print.
        method: tearing
        overload: L2
        load_point: 6
        number: 0.99297
        derived: 1 - (1 - step(R_6_p1))*(1 - step(R_6_p2)/step(A_L4))
      - label: Table 2, bus 1
        number: 0.94042955
        derived: availability(load_point=1, method=tearing)
      - label: Table 1, bus 6 if line 2 may not be overloaded
        note: *readings
        number: 0.87737
        derived: availability(load_point=6, method=tearing)
      - label: Table 1, the network flow approach
        note: Quoted from Billinton et al. (1990), and set here against the exact method.
        policy: shared
        tolerance: 5e-5
        given: [load_point]
        derived: [availability]
        rows:
          - [2, 0.9916633]
          - [3, 0.9916633]
          - [4, 0.99161]
          - [5, 0.99162]
          - [6, 0.99048]
  - label: Table 1, differences and errors
    given: [developed, quoted]
    derived: {difference: developed - quoted, error: 100*(developed - quoted)/quoted}
    rows:
      - [0.9986, 0.9916633, 0.006937, 0.7]
      - [0.99235, 0.9916633, 0.000687, 0.07]
      - [0.999278, 0.99161, 0.007668, 0.77]
      - [0.9981, 0.99162, 0.00659!, 0.66!]
      - [0.99297, 0.99048, 0.00249, 0.25]
    misprint: >-
      Bus 5's difference is not that of its own row. It is 0.9982 - 0.99161: the method's 0.99819
      rounded, less the quoted value of bus 4.
  - label: Table 2, differences and errors
    given: [developed, quoted]
    derived:
      difference: sqrt((developed - quoted)^2)
      error: 100*sqrt((developed - quoted)^2)/quoted
    rows:
      - [0.9986, 0.99377, 0.00483, 0.49]
      - [0.99235, 0.99126, 0.00109, 0.11]
      - [0.999278, 0.99366, 0.005618, 0.56]
      - [0.9981, 0.99979, 0.00169, 0.17]
      - [0.99297, 0.998839, 0.00592!, 0.59]
    scan_error: >-
      Bus 6's difference fits a quoted value of 0.99889, not the 0.998839 in its row.
  - label: Table 2, the AC load flow approach
    unchecked: It is quoted from Billinton et al. (1990), and needs an AC load flow.
