namespace LineController.Core.Model;

public sealed record Product
{
    public required string Id { get; init; }

    /// <summary>Demand rates in order of time. Before the first there is no demand; the last holds for ever.</summary>
    public IReadOnlyList<DemandRate> Demand { get; init; } = [];

    public required IReadOnlyList<Step> Route { get; init; }

    /// <summary>Routes that make components. The first step of <see cref="Route"/> joins one part from each.</summary>
    public IReadOnlyList<IReadOnlyList<Step>> Branches { get; init; } = [];

    /// <summary>The higher goes first.</summary>
    public int Priority { get; init; }
}

/// <summary>A visit to a station, with a time and a yield of its own where they differ from the machine's.</summary>
public sealed record Step(string Station, Distribution? CycleTime = null, double? Yield = null);

/// <summary>Parts per unit of working time, from <paramref name="From"/> after the plant's start.</summary>
public sealed record DemandRate(double From, double Rate);

/// <summary>Raw parts that become available together. Times count from the plant's start.</summary>
/// <param name="Due">When the customer wants them. Null: the order is a release to the floor, and adds no demand.</param>
public sealed record Order(string Product, int Quantity, double Release = 0, double? Due = null);
