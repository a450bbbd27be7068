"""The estimates of many series taken together.

``influence`` measures how their errors move together, ``effects`` gives the mean and spread of the
true d, and ``shrinkage`` each series' own d in the light of those.
"""
