namespace LineController.Core.Model;

/// <summary>How each server of a machine fails and is repaired.</summary>
/// <param name="TimeToFail">
/// The time from a repair to the next failure, in time units. <see cref="Plant.FailureClock"/> says whether idle time
/// counts.
/// </param>
/// <param name="TimeToRepair">The time for which the server is then down, in time units.</param>
public sealed record Failures(Distribution TimeToFail, Distribution TimeToRepair)
{
    /// <summary>The ways in which it fails, where they are told apart. The default is none.</summary>
    public IReadOnlyList<FailureMode> Modes { get; private init; } = [];

    /// <summary>
    /// The failures of a machine with these modes, of which there is at least one. The twin runs each mode by itself.
    /// The two times describe a stop of any mode, for formulas that need no more.
    /// </summary>
    public static Failures OfModes(IReadOnlyList<FailureMode> modes)
    {
        ArgumentOutOfRangeException.ThrowIfZero(modes.Count);
        var failureRate = modes.Sum(mode => 1 / mode.TimeToFail.Mean);
        var repairs = modes.Select(mode => new Distribution.MixturePart(
            Share: 1 / mode.TimeToFail.Mean / failureRate,
            mode.TimeToRepair
        ));
        var timeToFail = new Distribution.Exponential(1 / failureRate);
        return new Failures(timeToFail, new Distribution.Mixture([.. repairs])) { Modes = modes };
    }

    /// <summary>The same failures around other means. All modes change by the same factors.</summary>
    internal Failures WithMeansOf(double timeToFail, double timeToRepair)
    {
        if (Modes.Count == 0)
            return new Failures(TimeToFail.WithMeanOf(timeToFail), TimeToRepair.WithMeanOf(timeToRepair));

        var failFactor = timeToFail / TimeToFail.Mean;
        var repairFactor = timeToRepair / TimeToRepair.Mean;
        return OfModes([.. Modes.Select(Scale)]);

        FailureMode Scale(FailureMode mode) =>
            new(mode.Id, mode.TimeToFail.Times(failFactor), mode.TimeToRepair.Times(repairFactor));
    }
}
