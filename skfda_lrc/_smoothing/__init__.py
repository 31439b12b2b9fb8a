"""Smoothing: from raw readings to curves in a basis.

The default smoother is the mixed model of Rice and Wu (2001). Curve t has the readings
y_t = B_t c_t + noise, where B_t holds the basis at its points, the coefficients c_t have
mean m and covariance S = L L', and the noise has variance v. With Z_t = B_t L and the
standardised coefficients u_t = L^-1 (c_t - m),

    Sigma_t = Z_t Z_t' + v I                     the covariance of y_t
    s_t = Z_t' Sigma_t^-1 (y_t - B_t m)          the scores, E[u_t | y_t]
    R_t = Z_t' Sigma_t^-1 Z_t                    the resolution matrix

so that E[s_t | u_t] = R_t u_t, and u_t given y_t has covariance I - R_t.

The method, from top to bottom, with the module for each step:

1. ``smoother`` reads the input and looks for outliers. ``fitted`` then takes each
   coordinate through the steps below, and is all that the rest of the package uses.
2. ``sampling`` describes where the curves were read, with ``nodes``, ``thin`` and
   ``movement``. From that, ``basis`` places knots and finds the K functions that the
   readings can tell apart.
3. ``learned`` scales the readings, and holds the fit of one coordinate.
4. ``prior`` fits a stationary Matérn covariance, which is the prior for S.
5. ``likelihood`` maximises the posterior over m, S and v.
6. The smoothed curve is m + L s_t. ``model`` defines the sums that steps 4 to 6 need;
   ``gridded`` computes them for curves that share their points, ``scattered`` for others.
   ``binned`` first turns dense scattered readings into a table.
7. ``bounds`` brings back a curve that overshoots the range of the readings.
8. ``shrinkage`` enlarges the scores by the inverse of the mean R_t, so that estimates with
   ``missing="smooth"`` are unbiased.

A fixed roughness penalty replaces steps 3 to 6 by ``penalized``, which uses ``ridge``.
``coverage`` says how much of each curve was read, and ``differences`` warns of readings
too sparse to subtract.
"""
