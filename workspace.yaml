# Tells Dagster where the pipeline is defined. It works on the folder that this file is in.
load_from:
  - python_module:
      module_name: h2_pipeline.definitions
      working_directory: .
      location_name: h2_pipeline
