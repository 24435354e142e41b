using LineController.Core.Model;

namespace LineController.Twin.Logs;

/// <summary>What a row says of a machine's day or shift, with no word of when in it anything happened.</summary>
/// <param name="At">The day, or the start of the shift.</param>
/// <param name="Activity">What its stopped time was.</param>
internal sealed record PeriodTotals(long At, string Shift, MachineActivity Activity, double StoppedSeconds)
{
    /// <summary>How many stops that time is of. Null if the log does not say.</summary>
    public long? Stops { get; init; }

    /// <summary>For how long the machine was meant to run, its stops included. Null if the log does not say.</summary>
    public double? PeriodSeconds { get; init; }

    /// <summary>Why it stopped. Empty if the log does not say.</summary>
    public string Reason { get; init; } = "";

    public long? Good { get; init; }

    public long? Scrap { get; init; }

    /// <summary>True if the rows of a period are for its reasons, and each repeats its length and its parts.</summary>
    public bool RepeatsPeriod { get; init; }

    /// <summary>True if the row is one stop, so that its length is that of a single repair.</summary>
    public bool IsOneStop { get; init; }

    public string Describe()
    {
        string?[] facts =
        [
            $"{Activity} for {StoppedSeconds / 60:0.##} min",
            PeriodSeconds is null ? null : $"of {PeriodSeconds / 60:0.##} min",
            Stops is null ? null : $"stops: {Stops}",
            Good is null ? null : $"good: {Good}",
            Scrap is null ? null : $"scrap: {Scrap}",
        ];
        return string.Join(", ", facts.OfType<string>());
    }
}
