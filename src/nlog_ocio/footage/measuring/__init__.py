"""Detect which colour space footage is in, and measure what its pixels show.

`detection` gives the colour space, from `stated_space` (what the file says) and `weak_evidence`.
`pipeline_selector` then chooses the colour pipeline for each input. `levels`, `clipping`,
`exposure` and `grey_card` measure pixels, and `sheet`, `waveform` and `panels` draw previews.
"""
