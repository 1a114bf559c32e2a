# The star of Huang and Chen, "Software Reliability Evaluation Based on Architectural Styles".
# The figures are the paper's; the names are illustrative.
format_version: 1
components:
  Database: 0.996
  Administration: 0.986
  Reporting: 0.986
  Data entry: 0.988
  Queries: 0.988
scenarios:
  As a block diagram:
    star:
      hub: Database
      branches: {Administration: 0.02, Reporting: 0.102, Data entry: 0.141, Queries: 0.737}
  As a chain:
    chain:
      start: {Administration: 0.02, Reporting: 0.102, Data entry: 0.141, Queries: 0.737}
      states:
        Administration: {next: Database}
        Reporting: {next: Database}
        Data entry: {next: Database}
        Queries: {next: Database}
        Database: {next: end}
