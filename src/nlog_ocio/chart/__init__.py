"""The test chart: its layout, its image files, and the faults that it can reveal in a host."""
