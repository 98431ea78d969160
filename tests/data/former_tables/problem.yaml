mission_time: 1000
defaults: {max_units: 6, switch: {type: on_demand, reliability: 0.95, cost: 1}}
subsystems:
  - name: pumps
    redundancy: {type: cold_standby, k: 2}
    components: [{name: a, mtbf: 9000, cost: 3}, {name: b, mtbf: 4000, cost: 2}]
  - name: power
    redundancy: [active, {type: warm_standby, dormancy: 0.2}]
    components: [{name: a, mtbf: 7000, cost: 4}, {name: b, mtbf: 3000, cost: 1.5}]
  - name: control
    redundancy: tmr
    components: [{name: a, mtbf: 20000, cost: 2}]
