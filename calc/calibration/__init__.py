"""From a verifier's readings to the rows of a calibration table, by ГОСТ 8.346-2000 with its amendment 1."""
