"""Temporary."""

import os
import numpy as np

T = np.zeros(40)
for item in (
    "0=10 1=2 2=.1 3=1e-8 4=1e5 5=.5 6=.25 7=1 8=.1 9=.1 10=100 11=1e6 12=1e10 13=1 14=1 15=.3 16=.7 17=1000 20=1 22=.01 23=1 8=.3 25=.5 26=6 27=.5 28=0 29=.25 30=.1 17=2 21=.1 4=10 11=1e3 "
    + os.environ.get("SQPT", "")
).split():
    k, v = item.split("=")
    T[int(k)] = float(v)
