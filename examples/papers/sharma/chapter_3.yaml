# The copy that was read has many exponents out of line or lost. They are put back here without
# remark wherever the lines around them leave no doubt.
format: 1
kind: claims
name: Sharma (1986), chapter 3
models:
  figure 3.1:
    kind: blocks
    components: {1: {unavailability: Q1}, 2: {unavailability: Q2}, 3: {unavailability: Q3}}
    structure: {series: [{parallel: [1, 2]}, 3]}
  figure 3.2:
    kind: network
    links:
      1: {between: [S, A], unavailability: Q1}
      2: {between: [S, B], unavailability: Q2}
      3: {between: [A, B], unavailability: Q3}
      4: {between: [A, T], unavailability: Q4}
      5: {between: [B, T], unavailability: Q5}
    sources: [S]
    sinks: [T]
  renumbered:  # the bridge of equations 3.7 to 3.21
    kind: network
    links:
      1: {between: [S, A], unavailability: Q1}
      2: {between: [S, B], unavailability: Q2}
      3: {between: [A, T], unavailability: Q3}
      4: {between: [B, T], unavailability: Q4}
      5: {between: [A, B], unavailability: Q5}
    sources: [S]
    sinks: [T]
  rates:  # figure 3.2, with lambda_1, mu_1 and so on
    kind: network
    links:
      1: {between: [S, A]}
      2: {between: [S, B]}
      3: {between: [A, B]}
      4: {between: [A, T]}
      5: {between: [B, T]}
    sources: [S]
    sinks: [T]
  cut:
    kind: blocks
    components: {1: {}, 2: {}}
    structure: {parallel: [1, 2]}
  path:
    kind: blocks
    components: {1: {}, 4: {}}
    structure: {series: [1, 4]}
  first order:
    kind: blocks
    components: {1: {}, 2: {}, 3: {}}
    structure: {series: [1, 2, 3]}
  two cuts:
    kind: blocks
    components: {1: {}, 2: {}, 3: {}}
    structure: {series: [{parallel: [1, 2]}, {parallel: [2, 3]}]}
claims:
  - model: figure 3.2
    where: {R1: 1 - Q1, R2: 1 - Q2, R3: 1 - Q3, R4: 1 - Q4, R5: 1 - Q5}
    claims:
      # A list of all cuts, or of all ties, is right if their states add up to the whole probability.
      - label: Table 3.1
        model: figure 3.1
        formula: R1*R2*Q3 + Q1*Q2*R3 + Q1*R2*Q3 + Q1*Q2*Q3 + R1*Q2*Q3
        derived: unavailability
      - label: Table 3.2
        unchecked: Its body is lost in the copy.
      - label: Section 3.1, all ties of the bridge
        formula: >-
          R1*Q2*Q3*R4*Q5 + Q1*R2*Q3*Q4*R5 + R1*Q2*R3*Q4*R5 + Q1*R2*R3*R4*Q5
          + R1*R2*Q3*R4*Q5 + R1*Q2*R3*R4*Q5 + R1*Q2*Q3*R4*R5 + R1*R2*Q3*Q4*R5
          + Q1*R2*R3*Q4*R5 + Q1*R2*Q3*R4*R5 + R1*R2*R3*Q4*R5 + R1*R2*Q3*R4*R5
          + R1*R2*R3*R4*Q5 + R1*Q2*R3*R4*R5 + Q1*R2*R3*R4*R5 + R1*R2*R3*R4*R5
        derived: availability
      - label: Section 3.1, all cuts of the bridge
        formula: >-
          Q1*Q2*R3*R4*R5 + R1*R2*R3*Q4*Q5 + Q1*R2*Q3*R4*Q5 + R1*Q2*Q3*Q4*R5
          + Q1*Q2*Q3*R4*R5 + Q1*Q2*R3*Q4*R5 + Q1*Q2*R3*R4*Q5 + Q1*R2*R3*Q4*Q5
          + R1*Q2*R3*Q4*Q5 + R1*R2*Q3*Q4*Q5 + Q1*Q2*Q3*R4*Q5 + Q1*Q2*R3*Q4*Q5
          + Q1*Q2*Q3*Q4*R5 + Q1*R2*Q3*Q4*Q5 + R1*Q2*Q3*Q4*Q5 + Q1*Q2*Q3*Q4*Q5
        derived: unavailability
      - label: Section 3.1, minimal ties
        sets: [1 4, 2 5, 1 3 5, 2 3 4]
        derived: minimal_tie_sets
      - label: Section 3.1, minimal cuts
        sets: [1 2, 4 5, 1 3 5, 2 3 4]
        derived: minimal_cut_sets
      - label: Table 3.3, as the path matrix
        sets: [1 4, 2 5, 2 3 4]
        derived: minimal_tie_sets
        scan_error: The matrix has four row labels but three rows.
      - label: Section 3.2, second-order cuts
        sets: [1 2, 3 4]
        derived: minimal_cut_sets(2)
        misprint: The sentence adds columns 4 and 5, and then names components 3 and 4.
      - label: Eqs 3.1-3.4
        unchecked: They define reliability and unreliability as events of ties and cuts.
      - label: Eqs 3.5-3.6
        formula: >-
          Q1*Q2 + Q4*Q5 + Q1*Q3*Q5 + Q2*Q3*Q4
          - Q1*Q2*Q4*Q5 - Q1*Q2*Q3*Q5 - Q1*Q2*Q3*Q4 - Q1*Q3*Q4*Q5 - Q2*Q3*Q4*Q5 - all
          + 4*all - all
        where: {all: Q1*Q2*Q3*Q4*Q5}
        derived: unavailability
        note: Each intersection of cuts is written as the product over its components.
      - label: Eqs 3.7-3.10, against figure 3.2
        sets: [1 2, 3 4, 1 4 5, 2 3 5]
        derived: minimal_cut_sets
        misprint: >-
          Equations 3.7 to 3.21 number the bridge's components differently from figure 3.2: the
          crossing one is 5, not 3. They are right in that numbering, and equation 3.23 is unaffected.
      - model: renumbered
        method: cut_sets
        index: unavailability
        claims:
          - {label: Eq. 3.7, formula: $Q1.Q2$, derived: step(C_1)}
          - {label: Eq. 3.8, formula: $Q3.Q4$, derived: step(C_2)}
          - {label: Eq. 3.9, formula: $Q1.Q4.Q5$, derived: step(C_3)}
          - {label: Eq. 3.10, formula: $Q2.Q3.Q5$, derived: step(C_4)}
          - label: Eqs 3.11-3.16, summed
            formula: $Q1.Q2.Q3.Q4 + Q1.Q2.Q4.Q5 + Q1.Q2.Q3.Q5 + Q1.Q3.Q4.Q5 + Q2.Q3.Q4.Q5 + Q1.Q2.Q3.Q4.Q5$
            derived: step(S_2)
          - {label: "Eqs 3.17-3.20, summed", formula: $4 Q1.Q2.Q3.Q4.Q5$, derived: step(S_3)}
          - {label: Eq. 3.21, formula: $Q1.Q2.Q3.Q4.Q5$, derived: step(S_4)}
      - label: Eq. 3.22
        unchecked: It is lost in the copy.
      - label: Eq. 3.23
        formula: $2Q^2 + 2Q^3 - 5Q^4 + 2Q^5$
        where: {Q1: Q, Q2: Q, Q3: Q, Q4: Q, Q5: Q}
        derived: unavailability
      - label: Eq. 3.24
        formula: unavailability(Q3=0)*R3 + unavailability(Q3=1)*Q3
        derived: unavailability
      - label: Eq. 3.25
        formula: $Q1.Q2 + Q4.Q5 - Q1.Q2.Q4.Q5$
        derived: unavailability(Q3=0)
      - label: Eq. 3.26
        formula: $1 - (R1.R4 + R2.R5 - R1.R2.R4.R5)$
        derived: unavailability(Q3=1)
      - label: Eq. 3.27
        formula: >-
          $(Q1.Q2 + Q4.Q5 - Q1.Q2.Q4.Q5)(1 - Q3) + Q3 - (1 - Q1).(1 - Q4).Q3 - (1 - Q2).(1 - Q5).Q3
          + (1 - Q1).(1 - Q2).(1 - Q4).(1 - Q5).Q3$
        derived: unavailability
      - label: Eq. 3.28
        unchecked: It is lost in the copy. The text says that it is equation 3.23.

  - model: rates
    where:
      Q1: lambda_1/(lambda_1 + mu_1)
      Q2: lambda_2/(lambda_2 + mu_2)
      Q3: lambda_3/(lambda_3 + mu_3)
      Q4: lambda_4/(lambda_4 + mu_4)
      Q5: lambda_5/(lambda_5 + mu_5)
    claims:
      - label: Eqs 3.29-3.31
        model: cut
        formula: $(\mu_1 + \mu_2) (Q1.Q2)$
        derived: failure_frequency
      - label: Eq. 3.32
        model: two cuts
        formula: Q1*Q2*(mu_1 + mu_2) + Q2*Q3*(mu_2 + mu_3) - Q1*Q2*Q3*(mu_1 + mu_2 + mu_3)
        derived: failure_frequency
      - where:
          M: mu_1 + mu_2 + mu_3 + mu_4 + mu_5
          ones: Q1*Q2*(mu_1 + mu_2) + Q4*Q5*(mu_4 + mu_5) + Q1*Q3*Q5*(mu_1 + mu_3 + mu_5) + Q2*Q3*Q4*(mu_2 + mu_3 + mu_4)
          twos: >-
            Q1*Q2*Q4*Q5*(M - mu_3) + Q1*Q2*Q3*Q5*(M - mu_4) + Q1*Q2*Q3*Q4*(M - mu_5)
            + Q1*Q3*Q4*Q5*(M - mu_2) + Q2*Q3*Q4*Q5*(M - mu_1) + all
          all: Q1*Q2*Q3*Q4*Q5*M  # the term of any three cuts, and of all four
        claims:
          - label: Eq. 3.33
            formula: ones - twos + 4*all - all
            derived: failure_frequency
          - label: Eq. 3.34
            formula: ones - twos + 3*all - all
            derived: failure_frequency
            scan_error: Of the four triples of cuts, C1, C2, C4 is missing. Equations 3.40 and 3.41 have it.
      - label: Eq. 3.44
        formula: >-
          failure_frequency(lambda_3=0)*(1 - Q3) + failure_frequency(mu_3=0)*Q3
          + (unavailability(mu_3=0) - unavailability(lambda_3=0))*(1 - Q3)*lambda_3
        derived: failure_frequency
        note: Its last term is cut short in the copy, and is taken from equation 3.60.
      # Component k fails with the frequency Q_k mu_k. Omitting it from the cuts is mu_k = 0, and
      # dropping the cuts that hold it is lambda_k = 0.
      - where:
          f1: Q1*mu_1*(unavailability(mu_1=0) - unavailability(lambda_1=0))
          f2: Q2*mu_2*(unavailability(mu_2=0) - unavailability(lambda_2=0))
          f3: Q3*mu_3*(unavailability(mu_3=0) - unavailability(lambda_3=0))
        claims:
          - label: Eq. 3.61, for the bridge
            where:
              f4: Q4*mu_4*(unavailability(mu_4=0) - unavailability(lambda_4=0))
              f5: Q5*mu_5*(unavailability(mu_5=0) - unavailability(lambda_5=0))
            formula: f1 + f2 + f3 + f4 + f5
            derived: failure_frequency
          - label: Eq. 3.61, for first-order cuts
            model: first order
            formula: f1 + f2 + f3
            derived: failure_frequency
          - label: Section 3.6, equation 3.61 gives zero for first-order cuts
            model: first order
            formula: 0
            derived: f1 + f2 + f3
            misprint: >-
              Omitting k from the cut {k} leaves the empty cut, which has failed with probability 1.
              The thesis drops it instead, so its two probabilities cancel. Equation 3.61 is exact,
              for first-order cuts too; it is proven here for three in series and for the bridge.

  - model: bridge
    where: {Q: lambda/(lambda + mu)}
    claims:
      - method: cut_sets
        index: unavailability
        claims:
          - {label: Eqs 3.35-3.36, equation: Q^2 = step(C_1) = step(C_2)}
          - {label: Eq. 3.37, equation: Q^3 = step(C_3) = step(C_4)}
          - label: Eqs 3.38-3.39, summed
            formula: 5*Q^3 + Q^2
            derived: step(S_2)
            scan_error: The exponents should be 4 and 5, as equations 3.23 and 3.60 need.
          - {label: "Eq. 3.40, summed", formula: 4*Q^5, derived: step(S_3)}
          - label: Eq. 3.41
            index: failure_frequency
            formula: 2*Q^2*2*mu + 2*Q^3*3*mu - (5*Q^4*4*mu + Q^5*5*mu) + 4*Q^5*5*mu
            derived: step(F_1) - step(F_2) + step(F_3)
          - {label: Eq. 3.42, index: failure_frequency, formula: Q^5*5*mu, derived: step(F_4)}
      - label: Eq. 3.43
        unchecked: It is lost in the copy. The text says that it is equation 3.60.
      - where:
          {lambda_1: lambda, lambda_2: lambda, lambda_3: lambda, lambda_4: lambda, lambda_5: lambda,
           mu_1: mu, mu_2: mu, mu_3: mu, mu_4: mu, mu_5: mu}
        model: rates
        claims:
          - {label: Eq. 3.45, model: cut, formula: Q*Q, derived: unavailability}
          - {label: Eq. 3.46, model: cut, formula: 1 - Q^2, derived: availability}
          - {label: Eqs 3.47-3.48, model: cut, formula: 2*mu*Q^2, derived: failure_frequency}
          - {label: Eq. 3.49, formula: 2*Q^2 - Q^4, derived: unavailability(lambda_3=0)}
          - {label: Eqs 3.50-3.51, model: cut, formula: 2*mu*Q^2/(1 - Q^2), derived: failure_rate}
          - {label: Eqs 3.52-3.53, model: cut, formula: 2*mu, derived: 1/mean_down_time}
          - {label: Eq. 3.54, formula: 4*mu*Q^2*(1 - Q^2), derived: failure_frequency(lambda_3=0)}
          - {label: Eq. 3.55, model: path, formula: (1 - Q)^2, derived: availability}
          - {label: Eq. 3.56, model: path, formula: 2*Q - Q^2, derived: unavailability}
          - {label: Eq. 3.57, model: path, formula: 2*lambda*(1 - Q)^2/(2*Q - Q^2), derived: 1/mean_down_time}
          - {label: Eq. 3.58, formula: (2*Q - Q^2)^2, derived: unavailability(mu_3=0)}
          - {label: Eq. 3.59, formula: 4*mu*Q*(1 - Q)*(2*Q - Q^2), derived: failure_frequency(mu_3=0)}
          - label: Eq. 3.60
            formula: $(4Q^2 + 6Q^3 - 20Q^4 + 10Q^5) \mu$
            derived: failure_frequency
          - label: Eqs 3.62-3.65
            unchecked: They are lost in the copy.
          - label: Eq. 3.66
            formula: Q + Q^2 - 4*Q^3 + 2*Q^4
            derived: unavailability(mu_2=0) - unavailability(lambda_2=0)
          - label: Eq. 3.67
            formula: Q^2 + Q^2 - 4*Q^3 + 2*Q^4
            derived: unavailability(mu_3=0) - unavailability(lambda_3=0)
          - label: Eq. 3.68
            formula: Q + Q^2 - 4*Q^3 + 2*Q^4
            derived: unavailability(mu_4=0) - unavailability(lambda_4=0)
          - label: Eq. 3.69
            formula: Q + Q^2 - 4*Q^3 + 2*Q^4
            derived: unavailability(mu_5=0) - unavailability(lambda_5=0)
      - label: Eq. 3.70
        formula: $\frac{\lambda}{\lambda + \mu}$
        derived: Q*mu
        scan_error: A component's frequency has mu in the numerator too, as the next line has it.
      - label: Eq. 3.71
        unchecked: It restates equation 3.61; its result is lost in the copy.

      # The table pads its ten digits with zeros, which are left out here.
      - label: Table 3.4, method 1
        given: [lambda]
        derived: failure_frequency
        rows:
          - [2, .0364414230]
          - [4, .145375288]
          - [8, .577963221]
          - [16, 2.277773988]
          - [32, 8.769140832]
          - [219, 201.8765432]
      - label: Table 3.4, method 2
        given: [lambda]
        derived: failure_frequency
        rows:
          - [2, .036441423]
          - [4, .145375315!]
          - [8, .577964034!]
          - [16, 2.2777978!]
          - [32, 8.76978165!]
          - [219, 203.6790123!]
        misprint: >-
          Both methods are exact, so the columns should agree. The second is what equation 3.60
          gives with 11 Q^5 for 10 Q^5, so the error that the table shows is that slip alone.
      - label: Table 3.4, percentage errors of that slip
        given: [lambda]
        derived: {error in %: 100*mu*Q^5/failure_frequency}
        rows:
          - [2, 4.665e-8!]
          - [4, 1.794e-5!]
          - [8, 1.406e-4!]
          - [16, 1.045e-3]
          - [32, 7.307e-3]
          - [219, 0.89285713!]
        misprint: >-
          They come from the difference of two rounded numbers that nearly agree, so their last
          digits are noise; the first is all noise.
