namespace LineController.Planning.Tuning;

/// <summary>What to tune for, and how hard.</summary>
public sealed record TuneOptions
{
    internal static readonly TimeSpan DefaultBudget = TimeSpan.FromSeconds(30);

    /// <summary>
    /// How much simulating to do, as the time that it takes on two cores of a present-day server. The default is 30 s.
    /// It is counted in simulated work and not on a clock, so the same budget gives the same answer on any computer.
    /// The search on a short serial line ends sooner, once longer runs would say nothing new.
    /// </summary>
    public TimeSpan Budget { get; init; } = DefaultBudget;

    /// <summary>
    /// Minimise the cost of WIP and stock, with no backlog for this share of the time. The default is to minimise the
    /// whole cost.
    /// </summary>
    public double? ServiceLevel { get; init; }

    /// <summary>
    /// Minimise the cost of WIP and stock, with this share of each product's demand met from stock at once. It cannot
    /// be given together with a <see cref="ServiceLevel"/>. The default is none.
    /// </summary>
    public double? FillRate { get; init; }

    /// <summary>The default is 1. The search and the report draw different streams from it.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The default is all cores. It changes no result.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Told what share of the budget is spent.</summary>
    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
