# The paper's revision of satellite.uml. Give it after satellite_evidence.yaml.
format_version: 1
components:
  Infrared camera: {replicas: 2}
  Star sensor: {replicas: 2}
