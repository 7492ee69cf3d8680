"""The test chart: its layout, its images, and the faults that it reveals."""
