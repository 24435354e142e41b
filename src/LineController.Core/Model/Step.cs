namespace LineController.Core.Model;

/// <summary>A product's visit to a station.</summary>
/// <param name="Station">The station's id.</param>
/// <param name="CycleTime">The time for this step, in time units. The default is null: the machine's own.</param>
/// <param name="Yield">The share of parts that come out good. The default is null: the machine's own.</param>
public sealed record Step(string Station, Distribution? CycleTime = null, double? Yield = null)
{
    /// <summary>The share of parts that take this step. The default is null: the station's own.</summary>
    public double? Share { get; init; }

    /// <summary>The parts that this step sends back. The default is null: the station's own.</summary>
    public Rework? Rework { get; init; }
}
