# A cooling loop: which pumps, valves and controller, and how many of each?
name: Cooling loop
mission_time: 8760                # hours; lifetimes and failure rates below are in hours too

format: 1
algorithm: {type: nsga3, population: 12}
objectives: [reliability, cost]   # the front trades these off; name only one to get one design
constraints:
  weight: {max: 120}
  reliability: {min: 0.95}

defaults:                         # for every subsystem that does not say otherwise
  max_units: 4

subsystems:                       # in series, since there is no `structure`
  - name: pump
    redundancy: mixed             # some pumps run, the others wait as cold spares
    switch: {type: on_demand, reliability: 0.99, cost: 150}
    components:                   # any other numeric key, like cost and weight here, is a resource
      - {name: centrifugal, lifetime: {type: weibull, shape: 1.6, scale: 30000}, cost: 900, weight: 22}
      - {name: canned, lifetime: {type: weibull, shape: 1.3, scale: 70000}, cost: 1700, weight: 27}

  - name: valve                   # active redundancy: all run, and one is enough
    components:
      - {name: brass, reliability: 0.95, cost: 120, weight: 3}
      - {name: steel, reliability: 0.985, cost: 310, weight: 4}

  - name: controller
    redundancy: [active, {type: tmr, voter_factor: 80}]   # a list: the optimiser chooses
    components:
      - {name: plc, mtbf: 250000, cost: 650, weight: 1.5, uncertainty: {error_factor: 3}}
