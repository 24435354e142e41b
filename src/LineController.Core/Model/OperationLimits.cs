namespace LineController.Core.Model;

/// <summary>
/// What a policy sets for one operation. Every policy is some choice of these limits, and the one controller
/// keeps them all. A limit that is left out never holds the operation back.
/// </summary>
internal sealed record OperationLimits
{
    public static OperationLimits None { get; } = new();

    /// <summary>The operation loads only while it is less than this many parts ahead of demand.</summary>
    public double HedgingPoint { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// The most parts that have been loaded here and not yet at <see cref="Watches"/>. Zero: no limit.
    /// </summary>
    public int Cards { get; init; }

    /// <summary>
    /// Each part that has been loaded here and not yet at <see cref="Watches"/> lowers the hedging point by this much.
    /// </summary>
    public double ExtraWeight { get; init; }

    /// <summary>A later operation that no part goes past. The default is the next such one.</summary>
    public Operation? Watches { get; init; }

    /// <summary>The most parts that have been loaded here and not yet delivered. Zero: no limit.</summary>
    public long WipCap { get; init; }
}
