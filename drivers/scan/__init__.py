"""Finding out what is on a line that nobody has described, by reading only.

`sweep.find_devices` gives the addresses and settings, `fits.fitting_profiles` the shipped profiles that a
device's readings fit, and `search.find_values` the registers that hold what its display shows, which
`draft.draft_profile` turns into a profile. Each opens the port itself, and takes a `progress.Watcher`.
"""
