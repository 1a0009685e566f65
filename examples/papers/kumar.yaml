format: 1
kind: claims
name: Kumar, Chandra Sekhar and Ramamoorty, the modified minimal cut set method
source: Alexandria Engineering Journal 57, 2018
models:
  rts: rts79
  figure_5:  # as the appendix describes it
    kind: blocks
    components: {1: {unavailability: q_1}, 2: {unavailability: q_2}, 3: {unavailability: q_3}}
    structure: {series: [{parallel: [1, 2]}, 3]}
  figure_7:  # one branch, with power at its sending end for a share P_1 of the time
    kind: power_system
    generators: {G: {bus: 1, capacity: 1, availability: P_1}}
    lines: {L: {between: [1, 2], failure_rate: lambda, repair_rate: mu}}
    loads: {2: 1}
  two_branches:
    kind: power_system
    generators:
      G1: {bus: 1, capacity: 1, availability: P_1}
      G2: {bus: 2, capacity: 1, availability: P_2}
    lines:
      L1: {between: [1, 3], failure_rate: lambda, repair_rate: mu}
      L2: {between: [2, 3], failure_rate: lambda, repair_rate: mu}
    loads: {3: 1}

claims:
  # A cut of two branches
  - model: two_branches
    load_point: 3
    where: {A: mu/(lambda + mu)}
    claims:
      - label: Step 8
        formula: P_1*A + P_2*A
        derived: availability
        misprint: >-
          The sum is no probability: it is 1.96 for two branches and two generators with the
          paper's rates. The branches of a cut combine in parallel.
      - label: Step 8, in parallel
        equation: >-
          1 - (1 - P_1*A)*(1 - P_2*A) = availability = availability(method=modified_cut_set)

  # One branch
  - model: figure_7
    load_point: 2
    where:
      lambda_eq: lambda/P_1
      mu_eq: lambda*mu/((1 - P_1)*mu + P_1*lambda)
      mu_right: 1/((1 - P_1)/lambda + 1/mu)
    claims:
      - label: Eq. 2, its two lines
        equation: 1/mu_eq = (1 - P_1)/lambda + P_1/mu
      - label: Eqs 1-3, as the method with equivalent rates
        formula: mu_eq/(mu_eq + lambda_eq)
        derived: availability(method=modified_cut_set, branch=equivalent_rates)
      - label: Eqs 1-3, as the availability at the receiving end
        formula: mu_eq/(mu_eq + lambda_eq)
        derived: availability
        misprint: >-
          The last term of equation 2 should be 1/mu, not P_1/mu. As printed the three give
          P_1 mu / (mu + P_1 lambda), which is too high in the second order and differs from
          step 8's own P_1 mu / (mu + lambda).
      - label: Eqs 1, 3, with 1/mu in equation 2
        formula: mu_right/(mu_right + lambda_eq)
        derived: availability

  - label: Table 1
    unchecked: >-
      The lines of the practical example are given only in figure 1, which the copy lacks. The text
      names just its three generator buses and its rates.
  - label: Table 2
    unchecked: >-
      The layout is in a figure that the copy lacks, and the rates are said to be in appendix A,
      which has none. The bundled ieee6 assumes both, and gives above 0.99999 for 0.883 to 0.994.
  - label: Table 3
    unchecked: >-
      The rates are said to be in appendix A, which has none, and the table has eight of the
      system's eleven loads without their buses. The bundled ieee14 gives at least 0.979 for
      0.911 to 0.967.
  - label: Table 4
    model: rts
    note: Loads 1 to 17 are taken as the load buses in order.
    given: [load_point]
    derived:
      proposed: availability(method=modified_cut_set)
      elimination: availability(method=node_elimination)
      conditional: availability(method=conditional)
    rows:
      - [1, 0.881!, 0.885!, 0.885!]
      - [2, 0.822!, 0.819!, 0.829!]
      - [3, 0.555!, 0.558!, 0.555!]
      - [4, 0.852!, 0.846!, 0.852!]
      - [5, 0.812!, 0.812!, 0.812!]
      - [6, 0.813!, 0.812!, 0.813!]
      - [7, 0.815!, 0.812!, 0.813!]
      - [8, 0.833!, 0.836!, 0.833!]
      - [9, 0.855!, 0.859!, 0.859!]
      - [10, 0.854!, 0.857!, 0.854!]
      - [13, 0.811!, 0.818!, 0.811!]
      - [14, 0.836!, 0.832!, 0.836!]
      - [15, 0.844!, 0.845!, 0.844!]
      - [16, 0.786!, 0.788!, 0.788!]
      - [18, 0.764!, 0.763!, 0.764!]
      - [19, 0.862!, 0.868!, 0.864!]
      - [20, 0.800!, 0.808!, 0.800!]
    unexplained: >-
      With the data that the paper cites, every load has a path to a running unit more than
      0.999999 of the time, in whatever order the loads are numbered. The practical example's
      rates give above 0.9999. The printed values need data or rules that the paper does not state.
  - label: Table 5
    model: figure_5
    note: The five cut sets are all the states in which the load is cut off.
    where: {p_1: 1 - q_1, p_2: 1 - q_2, p_3: 1 - q_3}
    formula: p_1*p_2*q_3 + q_1*q_2*p_3 + q_1*p_2*q_3 + q_1*q_2*q_3 + p_1*q_2*q_3
    derived: unavailability
  - {label: Table 6, model: figure_5, sets: [3, 1 2], derived: minimal_cut_sets}
