using LineController.Core.Orders;

namespace LineController.Cli.Plans;

/// <summary>What a feed reads of a live line's state. The names are those of the API.</summary>
internal sealed record FedLine(
    DateTimeOffset At,
    string Phase,
    bool IsStale,
    Dictionary<string, FedProduct> Products,
    Dictionary<string, long> WipByOperation
)
{
    /// <summary>They come from a route of their own.</summary>
    public IReadOnlyList<PlacedOrder> Orders { get; init; } = [];
}

/// <summary>One product of a <see cref="FedLine"/>.</summary>
internal sealed record FedProduct(bool IsMadeToOrder);

/// <summary>One order of a <see cref="FedLine"/>.</summary>
/// <param name="Started">The parts that are finished or in the line.</param>
internal sealed record PlacedOrder(
    string Id,
    string Product,
    long Quantity,
    long Started,
    long Finished,
    OrderState State,
    DateTimeOffset? Release
)
{
    public bool IsCancelled => State == OrderState.Cancelled;

    public long LotsToStart => IsCancelled ? 0 : Math.Max(Quantity - Started, 0);
}
