namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// Where a station's time goes, for each part that the line delivers. The decomposition also uses it for all of the
/// line on one side of a buffer, which it treats as one machine.
/// </summary>
/// <param name="Working">Time in which it is up.</param>
/// <param name="Down">Time in which it stands still.</param>
/// <param name="MeanStop">How long one stop lasts. It is above zero even if there are no stops.</param>
internal readonly record struct StationTimes(double Working, double Down, double MeanStop)
{
    public const int FigureCount = 3;

    public double Total => Working + Down;

    public double StopsPerPart => Down / MeanStop;

    /// <summary>Stops per unit of time in which it is up.</summary>
    public double FailureRate => StopsPerPart / Working;

    public double RepairRate => 1 / MeanStop;

    public static StationTimes operator +(StationTimes left, StationTimes right) =>
        new(left.Working + right.Working, left.Down + right.Down, left.MeanStop + right.MeanStop);

    public static StationTimes operator -(StationTimes left, StationTimes right) =>
        new(left.Working - right.Working, left.Down - right.Down, left.MeanStop - right.MeanStop);

    /// <summary>The sum of its three figures, each multiplied by its weight.</summary>
    public double WeighedBy(ReadOnlySpan<double> weights) =>
        weights[0] * Working + weights[1] * Down + weights[2] * MeanStop;
}
