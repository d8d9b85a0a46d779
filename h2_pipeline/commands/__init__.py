"""The commands of `cli.py`. Each imports the pipeline only when it runs, so that help is instant."""
