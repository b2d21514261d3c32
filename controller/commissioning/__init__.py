"""Commissioning from the panel: checked changes to the site file, and Hуст and Kдд from tape dips."""
