"""Finding what a data table is, and what each of its columns means."""
