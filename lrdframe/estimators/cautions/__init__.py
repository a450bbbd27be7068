"""The checks that give the evidence for cautions: cycles, extreme values and drift."""
