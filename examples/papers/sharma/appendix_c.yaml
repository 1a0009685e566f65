# The thesis computed in single precision and gave junctions a rate of 1e-7, hence the tolerance.
format: 1
kind: claims
name: Sharma (1986), appendix C
tolerance: 1e-4
claims:
  - model: sharma_design_1
    claims:
      - label: Table C.1, events 3, 4, 9, 10
        <<: &events
          given: [event]
          derived: {rate: event_rate, duration: event_duration_hours, hours: event_outage_hours}
        rows:
          - [3, 0.0, 0.0, 0.0]
          - [4, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
      - label: Table C.1, events 1, 2, 5, 6, 7, 8
        <<: *events
        rows:
          - [1, 0.0129590!, 93.4931335!, 1.2115726]
          - [2, 0.0041045!, 11.1485033!, 0.0457588!]
          - [5, 0.0313090!, 1.9736452!, 0.0617928!]
          - [6, 0.0004201!, 1.4103251!, 0.0005925!]
          - [7, 0.0008501!, 1.5882168!, 0.0013501!]
          - [8, 0.0000006!, 0.0!, 0.0]
        unexplained: >-
          The diagram is lost, and no layout that was tried gives these numbers. This is the
          nearest; the differences are not the thesis's errors.
      - label: Table C.1, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.6116432!, 7.2134562!, 4.4120607!]]
        unexplained: They carry the differences in the events.

  - model: sharma_design_3
    claims:
      - label: Table C.3, events 2, 4, 5, 6, 8, 9, 10
        <<: *events
        rows:
          - [2, 0.0028665, 12.5465918, 0.0359653]
          - [4, 0.0020491, 3.0000000, 0.0061473]
          - [5, 0.1199999, 1.9999990, 0.2399998]
          - [6, 0.0, 0.0, 0.0]
          - [8, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
      - label: Table C.3, events 1, 3
        <<: *events
        rows:
          - [1, 0.0340842!, 36.0718079!, 1.2294788!]
          - [3, 0.0030537!, 3.0000000, 0.0091611!]
        unexplained: >-
          The difference is nearly that of bus 13 (0.024 a year) lasting until repair, though in the
          layout rebuilt from the text closing 7 and 9 ends it.
      - label: Table C.3, event 7
        <<: *events
        rows:
          - [7, 0.0028500!, 1.4035072!, 0.0040000!]
        unexplained: It fits the double count of table 4.5, but no cuts are printed to trace it.
      - label: Table C.3, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.7269034!, 6.3498764!, 4.6157465!]]
        unexplained: They carry the differences in the events.

  - model: sharma_design_5
    claims:
      - label: Table C.5, events 1, 2, 4, 5, 6, 8, 9, 10
        <<: *events
        rows:
          - [1, 0.0129498, 93.5601044, 1.2115850]
          - [2, 0.0040571, 11.3447628, 0.0460265]
          - [4, 0.0025914, 3.0000000, 0.0077743]
          - [5, 0.1599999, 2.2499962, 0.3599992]
          - [6, 0.0, 0.0, 0.0]
          - [8, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
      - label: Table C.5, events 3, 7
        <<: *events
        rows:
          - [3, 0.0292784!, 3.0000000, 0.0878351!]
          - [7, 0.0029500!, 1.7118626!, 0.0050500!]
        unexplained: They differ as events 3 and 7 of table 4.5 do, but no cuts are printed to trace it.
      - label: Table C.5, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.7738265!, 6.2149124!, 4.8092632!]]
        unexplained: They carry the differences in the events.

  - model: sharma_design_7
    claims:
      - label: Table C.7, events 1, 2, 3, 4, 9, 10
        <<: *events
        rows:
          - [1, 0.0075789, 152.1700439, 1.1532774]
          - [2, 0.0028507, 11.6987009, 0.0333493]
          - [3, 0.0, 0.0, 0.0]
          - [4, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
        note: >-
          The diagram is lost, and the layout was chosen because it gives the printed events 1 and
          2, so their agreement confirms nothing.
      - label: Table C.7, events 5, 6, 7, 8
        <<: *events
        rows:
          - [5, 0.0307924, 1.9979944!, 0.0615229!]
          - [6, 0.0005548, 1.5390921!, 0.0008539!]
          - [7, 0.0016626!, 1.5124254!, 0.0025146!]
          - [8, 0.0000000!, 0.0!, 0.0]
        unexplained: >-
          The layout is a guess, and no cuts are printed. Table 4.4 differs in the same events.
      - label: Table C.7, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.6054444!, 7.1724386!, 4.3425121]]
        unexplained: They carry the differences in the events.

  - model: sharma_design_8
    claims:
      - label: Table C.8, events 1, 2, 3, 4, 9, 10
        <<: *events
        rows:
          - [1, 0.0079762, 144.5971069, 1.1533337]
          - [2, 0.0026018, 11.2818251, 0.0293533]
          - [3, 0.0, 0.0, 0.0]
          - [4, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
        note: >-
          The diagram is lost, and the layout was chosen because it gives the printed events 1 and
          2, so their agreement confirms nothing.
      - label: Table C.8, events 5, 6, 7, 8
        <<: *events
        rows:
          - [5, 0.0014531, 1.9906425!, 0.0028927!]
          - [6, 0.0005481!, 1.9997864!, 0.0010962!]
          - [7, 0.0012275, 1.9858694!, 0.0024376!]
          - [8, 0.0000125!, 0.3319820!, 0.0000042!]
        unexplained: >-
          The layout is a guess, and no cuts are printed. Table 4.4 differs in the same events.
      - label: Table C.8, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.5758193, 7.4330845, 4.2801123]]

  - model: sharma_design_9
    claims:
      - label: Table C.9, events 1, 2, 3, 4, 9, 10
        <<: *events
        rows:
          - [1, 0.0130838, 88.9582825, 1.1639090]
          - [2, 0.0039864, 8.0455503, 0.0320730]
          - [3, 0.0, 0.0, 0.0]
          - [4, 0.0, 0.0, 0.0]
          - [9, 0.5620000, 5.4999952, 3.0909967]
          - [10, 0.0, 0.0, 0.0]
        note: >-
          The diagram is lost, and the layout was chosen because it gives the printed events 1 and
          2, so their agreement confirms nothing.
      - label: Table C.9, events 5, 6, 7, 8
        <<: *events
        rows:
          - [5, 0.0214655!, 2.9310932!, 0.0629172!]
          - [6, 0.0005619!, 1.9997873!, 0.0011236!]
          - [7, 0.0012298!, 1.9860315!, 0.0024423!]
          - [8, 0.0000144!, 0.4192657!, 0.0000060!]
        unexplained: >-
          The layout is a guess, and no cuts are printed. Table 4.4 differs in the same events.
          Event 5 has exactly one disconnector's active rate (0.02 a year) too many, though section
          C.4 says that no single failure interrupts a ring.
      - label: Table C.9, totals
        derived: {rate: failure_frequency, duration: mean_down_hours, hours: outage_hours}
        rows: [[0.6023416!, 7.2275677!, 4.3534641!]]
        unexplained: They carry the differences in the events.

  - label: Tables C.2 and C.6
    unchecked: Their diagrams are lost, and the text does not say enough to rebuild them.
  - label: Table C.4
    unchecked: It repeats table 4.5.
  - label: Table C.10, the hours of event 1
    note: The rest repeats table 4.4.
    model: breaker_and_half
    number: 1.1521568
    derived: event_outage_hours(1)
