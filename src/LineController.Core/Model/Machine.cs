namespace LineController.Core.Model;

/// <summary>What one PLC reports on and one permit goes to: a machine, or a bank of identical ones.</summary>
/// <remarks>Its times are in the plant's <see cref="Plant.TimeUnit"/>.</remarks>
public sealed record Machine
{
    /// <summary>The machine's name in topics and results. No other machine of the plant may have it.</summary>
    public required string Id { get; init; }

    /// <summary>Free text for people, where the id is for programs. The default is none.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// The time for one part or one batch, where the route's step gives no other. The default is null, and then every
    /// step at this machine has to give one.
    /// </summary>
    public Distribution? CycleTime { get; init; }

    /// <summary>How the machine fails and is repaired. The default is null: it never fails.</summary>
    public Failures? Failures { get; init; }

    /// <summary>How many identical machines work side by side, each failing on its own. The default is 1.</summary>
    public int Servers { get; init; } = 1;

    /// <summary>How many parts a server works on in one cycle. The default is exactly one.</summary>
    public Batch Batch { get; init; } = new(1, 1);

    /// <summary>The share of parts that come out good, above 0 and up to 1. The default is 1.</summary>
    public double Yield { get; init; } = 1;

    /// <summary>The ids of the products that this machine can make. The default is null, which means all.</summary>
    public IReadOnlyList<string>? Products { get; init; }

    /// <summary>
    /// The time to change from one product to another, where <see cref="Setups"/> gives no other. The default is
    /// null: a change takes no time.
    /// </summary>
    public Distribution? Setup { get; init; }

    /// <summary>The changes of product whose time differs from <see cref="Setup"/>. The default is none.</summary>
    public IReadOnlyList<Changeover> Setups { get; init; } = [];

    /// <summary>Its planned stops. In a bank they hold for each server. The default is none.</summary>
    public IReadOnlyList<Maintenance> Maintenance { get; init; } = [];

    /// <summary>The id of the crew that a repair waits for. The default is null: somebody is always free.</summary>
    public string? RepairedBy { get; init; }

    /// <summary>The id of the crew that a setup waits for. The default is null: somebody is always free.</summary>
    public string? SetUpBy { get; init; }

    /// <summary>The id of the crew that a cycle waits for. The default is null: it needs nobody.</summary>
    public string? OperatedBy { get; init; }

    /// <summary>
    /// For how long the operator stays, from the start of each cycle. The default is null: until its end.
    /// </summary>
    public double? OperatorTime { get; init; }

    /// <summary>True for a bench that has no PLC. The default is false.</summary>
    public bool IsManual { get; init; }

    /// <summary>How many parts one step of its counters stands for, as with a mould. The default is 1.</summary>
    public int PartsPerCount { get; init; } = 1;

    /// <summary>The width at which its counters wrap. The default is null: that is told from their values.</summary>
    public int? CounterBits { get; init; }

    /// <summary>The share of time, from 0 to 1, that failures leave a machine which never stands idle.</summary>
    public double Availability
    {
        get
        {
            if (Failures is null)
                return 1;
            var meanUpTime = Failures.TimeToFail.Mean;
            return meanUpTime / (meanUpTime + Failures.TimeToRepair.Mean);
        }
    }

    /// <summary>
    /// Says from a recording whether the next part is scrap. Where the yield is below 1, the twin asks this in place
    /// of drawing at random.
    /// </summary>
    internal Func<bool>? TapedScrap { get; init; }

    /// <summary>The ids of the crews that it calls on, for any purpose.</summary>
    internal IEnumerable<string> CrewIds =>
        Maintenance.Select(stop => stop.By).Concat([RepairedBy, SetUpBy, OperatedBy]).OfType<string>().Distinct();

    internal bool HasSetups => Setup is not null || Setups.Count > 0;

    /// <summary>The highest mean time of any change of product, or zero if there are no setups.</summary>
    internal double LongestSetup =>
        Setups.Aggregate(Setup?.Mean ?? 0, (longest, changeover) => Math.Max(longest, changeover.Time.Mean));

    /// <summary>A time that hardly any change of product takes longer than, or zero if there are no setups.</summary>
    internal double SlowestSetup => Setups.Select(change => change.Time).Append(Setup).Max(time => time?.Longest ?? 0);

    /// <summary>How many parts the machine holds when it is full.</summary>
    internal int Places => Servers * Batch.Max;

    internal bool CanMake(string productId) => Products is null || Products.Contains(productId);

    /// <summary>The time to change between two products, by their ids. Null if the change takes none.</summary>
    internal Distribution? SetupBetween(string from, string to)
    {
        if (from == to)
            return null;
        var listed = Setups.FirstOrDefault(changeover => changeover.From == from && changeover.To == to);
        return listed?.Time ?? Setup;
    }
}
