format: 1
kind: claims
name: Abdallah, failure frequency by tearing
source: Department of Electrical Engineering, Alexandria University; accepted in 2000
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
  two_units:  # either is enough
    kind: power_system
    generators:
      1: {bus: 1, capacity: 10}
      2: {bus: 1, capacity: 10}
    lines: {}
    loads: {1: 10}
  radial:  # a station and two lines
    kind: power_system
    generators: {1: {bus: 1, capacity: 100}}
    lines:
      2: {between: [1, 2], capacity: 50}
      3: {between: [2, 3], capacity: 50}
    loads: {2: 10, 3: 30}
  three_sides:  # the load needs all three stations
    kind: power_system
    generators:
      1: {bus: 3, capacity: 100}
      3: {bus: 1, capacity: 100}
      5: {bus: 2, capacity: 100}
    lines:
      2: {between: [3, 4], capacity: 10}
      4: {between: [1, 4], capacity: 10}
      6: {between: [2, 4], capacity: 10}
    loads: {4: 25}
  either_side:  # the load needs one of two stations
    kind: power_system
    generators:
      1: {bus: 2, capacity: 100}
      3: {bus: 1, capacity: 100}
    lines:
      2: {between: [2, 4], capacity: 10}
      4: {between: [1, 4], capacity: 10}
    loads: {4: 5}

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

  # Parts with rates
  - where:
      A_1: mu_1/(lambda_1 + mu_1)
      A_2: mu_2/(lambda_2 + mu_2)
      A_3: mu_3/(lambda_3 + mu_3)
      A_4: mu_4/(lambda_4 + mu_4)
      A_5: mu_5/(lambda_5 + mu_5)
      A_6: mu_6/(lambda_6 + mu_6)
    claims:
      # A station of two units
      - model: two_units
        load_point: 1
        where:
          f: >-
            A_1*A_2*(lambda_1 + lambda_2) + A_1*(1 - A_2)*(lambda_1 + mu_2)
            + (1 - A_1)*A_2*(mu_1 + lambda_2)
          P: A_1 + A_2 - A_1*A_2
        claims:
          - label: Eqs 6, 7, as departures from the up states
            formula: f
            derived: failure_frequency(method=tearing)
          - label: Eqs 6, 7, as the station's failure frequency
            formula: f
            derived: failure_frequency
            misprint: >-
              The sum counts every departure from an up state, even one to another up state. The
              RBTS stations fail 11.4691 and 3.34376 times a year, not 27.65 and 28.80, and every
              bus frequency inherits the excess. station_frequency="failures" leaves it out.
          - label: Eq. 8
            formula: f/P
            derived: failure_rate(method=tearing)
      - label: Eq. 9
        model: line
        where: {mu_i: 8760/r_i}
        formula: $\mu_i / (\lambda_i + \mu_i)$
        derived: availability

      # Each rule is set against the exact method, on a network where it alone applies.
      # One route
      - model: radial
        load_point: 3
        where: {R: A_1*A_2*A_3, lambda_eq: lambda_1 + lambda_2 + lambda_3}
        claims:
          - {label: Eq. 10, equation: R = availability = availability(method=tearing)}
          - {label: Eq. 11, equation: lambda_eq = failure_rate = failure_rate(method=tearing)}
          - label: Eq. 12
            equation: R*lambda_eq = failure_frequency = failure_frequency(method=tearing)
      # Partial supplies
      - model: three_sides
        load_point: 4
        where:
          Rt: A_1*A_2
          lambda_t: lambda_1 + lambda_2
          Rt_next: Rt*A_3*A_4
          lambda_t_next: lambda_t + lambda_3 + lambda_4
          R: Rt_next*A_5*A_6
          lambda_eq: lambda_t_next + lambda_5 + lambda_6
        claims:
          - label: Eqs 13-15, 30-32, a first partial supply
            formula: Rt*lambda_t
            derived: failure_frequency(lambda_3=0, lambda_4=0, lambda_5=0, lambda_6=0)
            note: With other routes that never fail, the first decides.
          - label: Eqs 22-25, a further partial supply
            formula: Rt_next*lambda_t_next
            derived: failure_frequency(lambda_5=0, lambda_6=0)
            note: With a third route that never fails, the first two decide.
          - {label: "Eqs 16, 19", equation: R = availability = availability(method=tearing)}
          - label: Eqs 17, 18
            equation: lambda_eq = failure_rate = failure_rate(method=tearing)
          - label: Eq. 20
            equation: R*lambda_eq = failure_frequency = failure_frequency(method=tearing)
      - label: Eqs 21, 26-29, a second route in parallel
        model: either_side
        load_point: 4
        where:
          R_s: A_1*A_2
          f_s: R_s*(lambda_1 + lambda_2)
          R_new: A_3*A_4
          f_new: R_new*(lambda_3 + lambda_4)
        equation: >-
          f_s*(1 - R_new) + f_new*(1 - R_s) = failure_frequency = failure_frequency(method=tearing)

  # The RBTS
  - model: rbts
    claims:
      # The virtual lines
      - method: tearing
        load_point: 2
        index: failure_frequency
        claims:
          - label: Table 1, line 10
            given: []
            derived: [step(A_S1), step(lambda_S1), step(f_S1)]
            rows: [[0.940429, 29.40316!, 27.6516]]
            misprint: >-
              The rate was worked out from the frequency already cut short: 27.6516 / 0.94042955.
          - label: Table 1, line 11
            given: []
            derived: [step(A_S2), step(lambda_S2), step(f_S2)]
            rows: [[0.978675!, 29.429586!, 28.802!]]
            unexplained: >-
              The availability is 2.3e-5 low and the frequency 0.0009 high, as rounded state
              probabilities could make them. The rate is the quotient of the two printed numbers.
      - label: Table 1, the rates from the printed numbers
        given: [P, f]
        derived: [f/P]
        rows: [[0.94042955, 27.6516, 29.40316], [0.978675, 28.802, 29.429586]]
      - label: Table 2, the developed method
        method: tearing
        overload: L2
        given: [load_point]
        derived: [failure_frequency]
        rows:
          - [2, 2.52633!]
          - [3, 10.43242!]
          - [4, 1.82512!]
          - [5, 3.13957!]
          - [6, 11.74721!]
        unexplained: >-
          The routes that give the availabilities of Moussa et al. give these to within 2.2 %. The
          routes of buses 2 and 4 are not in doubt, and equation 29 on the paper's own table 1 gives
          2.50571 and 1.80114 for them, so the gap is in the paper's arithmetic or unprinted data.
          With the one line fewer that the printed availability of bus 6 shows, that bus is within
          0.2 %.
      - label: Table 2, the developed method to 2.2 %
        method: tearing
        overload: L2
        tolerance: 0.022
        given: [load_point]
        derived: [failure_frequency]
        rows: [[2, 2.52633], [3, 10.43242], [4, 1.82512], [5, 3.13957], [6, 11.74721]]
      - label: Table 2, the network flow approach
        policy: shared
        given: [load_point]
        derived: [failure_frequency]
        rows:
          - [2, 3.6419752!]
          - [3, 3.7288585!]
          - [4, 3.7290108!]
          - [5, 3.7314045!]
          - [6, 4.8542213!]
        unexplained: >-
          These are quoted from Billinton et al. (1990), and are about a quarter above the exact
          frequencies. They probably count moves between two down states as well: all departures
          from the states with too little generation come to 3.68 a year.
  - label: Table 2, the AC load flow approach
    unchecked: It is quoted from Billinton et al. (1990), and needs an AC load flow.
