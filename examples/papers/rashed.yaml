format: 1
kind: claims
name: Rashed and Mahmoud
source: Assessment of transient state probabilities of the composite power component
model: composite_component
where: {delta_w: delta}
claims:
  - label: Text, the rate of back-up operation
    equation: $\lambda_w = \lambda$
    where: {lambda_w: "transition_rate(2, 3)"}
    scan_error: The factor delta_w is missing. The matrix of equation 1 has it.
  - label: Text, the rate of operation on a fault
    equation: $\lambda_r = \lambda (1 - \delta_w)$
    where: {lambda_r: "transition_rate(2, 4)"}

  # Each column of the matrix P, multiplied by the row vector p(t).
  - label: Eqs 1-2, column 1
    formula: p_1*(1 - (lambda_f + lambda_m + lambda_s)*dt) + (p_3*w + p_4*mu_c + p_5*mu_m + p_6*mu_f)*dt
    derived: p_1 + dt*derivative(1)
  - label: Eqs 1-2, column 2
    formula: p_1*lambda_s*dt + p_2*(1 - lambda*dt)
    derived: p_2 + dt*derivative(2)
  - label: Eqs 1-2, column 3
    formula: p_2*delta_w*lambda*dt + p_3*(1 - w*dt)
    derived: p_3 + dt*derivative(3)
  - label: Eqs 1-2, column 4
    formula: p_2*(1 - delta_w)*lambda*dt + p_4*(1 - mu_c*dt) + p_6*lambda_c*dt
    derived: p_4 + dt*derivative(4)
  - label: Eqs 1-2, column 5
    formula: p_1*lambda_m*dt + p_5*(1 - mu_m*dt)
    derived: p_5 + dt*derivative(5)
  - label: Eqs 1-2, column 6
    formula: p_1*lambda_f*dt + p_6*(1 - (mu_f + lambda_c)*dt)
    derived: p_6 + dt*derivative(6)

  - arguments: [t]
    claims:
      - label: Eq. 3
        formula: $-(\lambda_s + \lambda_m + \lambda_f) p_1(t) + w p_3(t) + \mu_c p_4(t) + \mu_m p_5(t) + \mu_f p_6(t)$
        derived: derivative(1)
      - label: Eq. 4
        formula: $\lambda_s p_1(t) - \lambda p_2(t)$
        derived: derivative(2)
      - label: Eq. 5
        formula: $\lambda \delta_w p_2(t) - \lambda p_3(t)$
        derived: derivative(3)
        misprint: State 3 is left at the rate w, as in equations 1 and 3. The results use w.
      - label: Eq. 6
        formula: $(1 - \delta_w) \lambda p_2(t) - \mu_c p_4(t) + \lambda_c p_6(t)$
        derived: derivative(4)
      - label: Eq. 7
        formula: $\lambda_m p_1(t) - \mu_m p_5(t)$
        derived: derivative(5)
      - label: Eq. 8
        formula: $\lambda_f p_1(t) - (\lambda_c + \mu_f) p_6(t)$
        derived: derivative(6)
  - label: Eq. 9, in the steady state
    equation: probability(1, 2, 3, 4, 5, 6) = 1
  - label: Eq. 9, at all times
    equation: derivative(1) + derivative(2) + derivative(3) + derivative(4) + derivative(5) + derivative(6) = 0

  - where:
      A: >-
        $(\lambda_c + \mu_f) [w \mu_m \mu_c (1 + \lambda_s / \lambda) + \mu_m \mu_c \lambda_s \delta_w
        + w \lambda_s (1 - \delta_w) \mu_m + w \lambda_m \mu_c] + w \mu_m (\lambda_c + \mu_c) \lambda_f$
    claims:
      - label: Eq. 10
        formula: $w \mu_m \mu_c (\lambda_c + \mu_f) / A$
        derived: probability(1)
      - label: Eq. 11
        formula: $w \lambda_s \mu_m \mu_c (\lambda_c + \mu_f) / (\lambda A)$
        derived: probability(2)
      - label: Eq. 12
        formula: $\lambda_s \delta_w \mu_c \mu_m (\lambda_c + \mu_f) / A$
        derived: probability(3)
      - label: Eq. 13
        formula: $[w \mu_m \lambda_s (1 - \delta_w) (\lambda_c + \mu_f) + w \lambda_c \lambda_f \mu_m] / A$
        derived: probability(4)
      - label: Eq. 14
        formula: $w \lambda_m \mu_c (\lambda_c + \mu_f) / A$
        derived: probability(5)
      - label: Eq. 15
        formula: $w \lambda_f \mu_m \mu_c / A$
        derived: probability(6)
      - label: Eq. 16
        formula: A
        derived: w*mu_m*mu_c*(lambda_c + mu_f)/probability(1)

  - label: Table 1
    unchecked: It holds the input data, which the bundled model has.
  - label: Table 2, probabilities
    given: [state]
    derived: {at 72 h: probability(time=72 h), steady: probability}
    rows:
      - [1, 0.99675, 0.99641]
      - [2, 0.9201e-8, 0.9198e-8]
      - [3, 0.2718e-4, 0.2717e-4]
      - [4, 0.3077e-2, 0.3416e-2]
      - [5, 0.7476e-4, 0.7473e-4]
      - [6, 0.7475e-4, 0.7472e-4]
  - label: Table 2, percentage errors
    given: [state]
    derived: {error in %: 100*(probability(time=72 h)/probability - 1)}
    rows: [[1, 0.034], [2, 0.034], [3, 0.035], [4, -9.928!], [5, 0.040], [6, 0.040]]
    unexplained: >-
      The exact solution gives -9.928 one minute after hour 72. The paper's step size is not stated.
  - label: Table 3
    note: >-
      The paper states no criterion. These are the times at which p_1 comes within 0.034 % of its
      steady value, as it does in table 2. They agree to within 0.1 % and their rounding, not to
      the last digit.
    tolerance: 0.1 %
    given: [mu_c]
    derived: {hours: "8760*settling_time(1, 0.034 %)"}
    rows: [[70, 456.29], [140, 186.65], [280, 72], [450, 35.66], [600, 22.59], [1000, 9.52], [1300, 6.02]]
