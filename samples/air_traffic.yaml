# A chain whose states have styles of their own, as in Cristescu's method. The figures are illustrative.
format_version: 1
components:
  Radar feed: 0.999
  Flight plan feed: 0.998
  Position filter: 0.995
  Speed filter: 0.997
  Primary tracker: 0.99
  Backup tracker: 0.98
  Conflict check: 0.996
  Weather service: 0.99
  Display: 0.999
connectors:
  - {between: [Conflict check, Weather service], reliability: 0.999}
blocks:
  Flight data store:
    style: {name: repository, reliability: 0.998, infrastructure: 0.9995}
scenarios:
  Update the picture:
    chain:
      start: {Radar feed: 0.8, Flight plan feed: 0.2}
      states:
        Radar feed: {next: Filter}
        Flight plan feed: {next: Flight data store}
        Filter:
          run: {concurrent: [Position filter, Speed filter]}
          next: Track
        Track:
          run: {fault_tolerant: {primary: Primary tracker, backups: [Backup tracker], coverage: 0.95}}
          next: Check
        Flight data store: {next: {Check: 0.4, end: 0.6}}
        Check:
          run: {call_and_return: {caller: Conflict check, calls: {Weather service: 0.25}}}
          next: Display
        Display: {next: end}
