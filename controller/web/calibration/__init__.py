"""Building a calibration table by ГОСТ 8.346: the draft with its papers, and the plan of doses."""
