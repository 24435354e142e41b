namespace LineController.Cli.Plans;

/// <summary>What became of a period's orders. The names are values of --json.</summary>
internal enum FeedOutcome
{
    /// <summary>They were worked out, and not sent.</summary>
    Shown,

    /// <summary>The line has them.</summary>
    Sent,

    /// <summary>The line has begun those that it had, so they were left as they are.</summary>
    UnderWay,
}

/// <summary>One day's lots of one product. The names are keys of --json.</summary>
internal sealed record FeedOrder(string Id, string Product, long Quantity, DateTimeOffset? Release);

/// <summary>The orders for a live line, and what they were worked out from. The names are keys of --json.</summary>
/// <param name="Period">Counted from 1.</param>
/// <param name="Wip">By product, with the lots of earlier periods that are still to be started.</param>
/// <param name="Stock">By product. Below zero it is backlog.</param>
internal sealed record FeedResult(
    int Period,
    FeedOutcome Outcome,
    Dictionary<string, double> Wip,
    Dictionary<string, double> Stock,
    IReadOnlyList<FeedOrder> Orders
);
