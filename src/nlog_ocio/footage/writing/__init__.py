"""Converts footage and writes it as plates, stills or movies.

`convert` uses these modules in order. `options` validates what the user asked for, and
`conversion` prepares what all the inputs share. `planning` decides where each input's frames go
and what may be overwritten. `running` converts one input, by handing a `Job` to the writer in
`write_stills` or `write_movie`.
"""
