namespace LineController.Core.Live;

/// <summary>What a PLC says of its machine. Whatever it leaves out stays as it was.</summary>
internal sealed record MachineStatus(string Machine) : LineInput
{
    public ReportedState? State { get; init; }

    /// <summary>Why it is down: any text or code.</summary>
    public string? Reason { get; init; }

    /// <summary>Why the parts that this status adds to its scrap were scrapped.</summary>
    public string? ScrapReason { get; init; }

    public int? ServersUp { get; init; }

    public long? Started { get; init; }

    public long? Finished { get; init; }

    public long? Scrapped { get; init; }

    /// <summary>Parts that it has sent back for rework. They are not among those finished.</summary>
    public long? Reworked { get; init; }

    /// <summary>Parts that have gone past it.</summary>
    public long? Skipped { get; init; }

    public long? Seq { get; init; }

    /// <summary>For a machine with several operations: the counters of each, by its name.</summary>
    public IReadOnlyDictionary<string, StepCounters>? Steps { get; init; }

    /// <summary>The width of the counters, where it is known.</summary>
    public int? Bits { get; init; }

    /// <summary>For counters that are sampled: the longest that a count can take to be passed on.</summary>
    public int? LagMs { get; init; }

    /// <summary>
    /// True for a machine that gets a flag in place of its permits, and so may load a little past them.
    /// </summary>
    public bool? IsPaced { get; init; }

    /// <summary>The time on the PLC's clock, in microseconds since 1970. It decides no permit.</summary>
    public long? SourceTime { get; init; }

    /// <summary>Left out, the message shows that the PLC is alive.</summary>
    public Contact? Contact { get; init; }

    /// <summary>What is wrong with the machine's signals. Its alarm stands until a status comes without it.</summary>
    public string? Problem { get; init; }

    /// <summary>The counters of the machine as a whole.</summary>
    public StepCounters Totals() => new(Started, Finished, Scrapped, Reworked, Skipped);

    /// <summary>The same status with these counters for the machine as a whole.</summary>
    public MachineStatus WithTotals(StepCounters totals) =>
        this with
        {
            Started = totals.Started,
            Finished = totals.Finished,
            Scrapped = totals.Scrapped,
            Reworked = totals.Reworked,
            Skipped = totals.Skipped,
        };
}

/// <summary>How a status falls short of showing that its PLC is alive.</summary>
internal enum Contact
{
    /// <summary>The values hold, but may come from a gateway's memory: they say nothing of the PLC.</summary>
    Unproven,

    /// <summary>The way to the PLC is known to be broken, so there is no need to wait out its silence.</summary>
    Lost,
}

/// <summary>A PLC's running totals for one operation.</summary>
internal sealed record StepCounters(
    long? Started = null,
    long? Finished = null,
    long? Scrapped = null,
    long? Reworked = null,
    long? Skipped = null
)
{
    public bool HasAny() => (Started ?? Finished) is not null;
}
