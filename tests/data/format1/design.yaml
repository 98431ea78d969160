subsystems:
  pump: {active: {centrifugal: 2}, standby: [canned]}
  valve: {active: {brass: 2}}
  controller: {redundancy: tmr, active: {plc: 3}}
