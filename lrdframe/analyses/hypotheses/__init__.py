"""The hypothesis tests behind ``.lrd.test``."""
