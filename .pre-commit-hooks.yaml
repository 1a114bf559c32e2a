- id: umlrel-check
  name: umlrel check
  description: Holds UML, PlantUML, Mermaid, Palladio and text models against their reliability requirements.
  language: python
  entry: umlrel check
  # A verdict can depend on any model, parameter file, setting or baseline, so a change to one checks the whole folder.
  files: '(?i)\.(uml|xmi|xml|mdxml|mdzip|zargo|emx|efx|ya?ml|json|csv|tsv|txt|xlsx|toml|usagemodel|allocation|system|repository|resourceenvironment|puml|plantuml|pu|iuml|wsd|text|mmd|mermaid|md|markdown|mdown|mkd|mdx|qmd|adoc|asciidoc|asc|ad|mdj|qeax?)$'
  pass_filenames: false
  args: [.]
