"""`python -m h2_pipeline` is the same as `h2-pipeline`."""

from h2_pipeline.cli import main

if __name__ == "__main__":
    main()
