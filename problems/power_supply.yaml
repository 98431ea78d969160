# The cheapest power supply for a server room that gets through a year 999 times in 1,000.
name: Server room power
mission_time: 8760                # hours

objectives: [cost]
constraints:
  reliability: {min: 0.999}
  space: {max: 30}

components:                       # types that several subsystems use
  - {name: breaker, failure_rate: 1.2e-6, cost: 400, space: 0.5}

subsystems:
  - name: grid
    max_units: 2
    components: [{name: feeder, reliability: 0.90, cost: 9000, space: 1}]
  - name: generator
    redundancy: {type: warm_standby, dormancy: 0.2}   # an idle set ages at a fifth of the rate
    max_units: 3
    components:
      - {name: diesel, mtbf: 60000, cost: 14000, space: 8}
      - {name: gas, mtbf: 90000, cost: 21000, space: 6}
  - name: grid_breaker
    max_units: 2
    components: [breaker]
  - name: generator_breaker
    max_units: 2
    components: [breaker]
  - name: ups
    redundancy: {type: active, k: 2}                  # it takes two modules to carry the load
    max_units: 5
    components: [{name: module, mtbf: 200000, cost: 3500, space: 1.5}]

structure:                        # either source will do, but all power passes through the UPS
  series:
    - parallel:
        - series: [grid, grid_breaker]
        - series: [generator, generator_breaker]
    - ups
