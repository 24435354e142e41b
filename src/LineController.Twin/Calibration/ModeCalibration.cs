namespace LineController.Twin.Calibration;

/// <summary>
/// What was measured of one way in which a machine fails. A time is null if the log does not show it.
/// </summary>
/// <param name="Id">The reason that its stops were given, or <see cref="ModeFinder.PooledId"/>.</param>
/// <param name="DownSeconds">All the time for which it kept the machine down.</param>
internal sealed record ModeCalibration(
    string Id,
    long Failures,
    double DownSeconds,
    MeasuredTime? TimeToFail,
    MeasuredTime? TimeToRepair
);
