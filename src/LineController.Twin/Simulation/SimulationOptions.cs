namespace LineController.Twin.Simulation;

/// <summary>Times are in the plant's unit and count from its start, breaks and weekends included.</summary>
public sealed record SimulationOptions
{
    /// <summary>The length of each run, warm-up included. Left out: until the last order is done, or long enough for a steady figure.</summary>
    public double? Horizon { get; init; }

    /// <summary>Left out: found from pilot runs, or zero for a plant that follows orders or a schedule.</summary>
    public double? Warmup { get; init; }

    /// <summary>The default is 10. With <see cref="Precision"/>, the least number.</summary>
    public int Replications { get; init; } = 10;

    /// <summary>Replicate until the half-width of the cost, or under push of the throughput, is at most this share of its mean.</summary>
    public double? Precision { get; init; }

    /// <summary>Where <see cref="Precision"/> gives up. The default is 1,000.</summary>
    public int MaxReplications { get; init; } = 1_000;

    /// <summary>The default is 1.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The default is all cores. It changes no result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}
