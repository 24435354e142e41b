using LineController.Cli.Presentation;
using LineController.Planning.Releases.Rolling;
using LineController.Twin.Statistics;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Plans;

/// <summary>
/// What the report of <c>linectl plan releases</c> says of a rolling horizon, and of a live line's orders.
/// </summary>
internal static class ReleaseRollingBlocks
{
    public static IEnumerable<ReportBlock> OfRolling(RollingResult rolling, string method)
    {
        string[][] rows =
        [
            [$"Once, by {method}", Interval(Estimate.Of(rolling.CostsOnce)), None],
            ["Again each period", Interval(Estimate.Of(rolling.Costs)), Percent(rolling.Cut)],
        ];
        var title = $"With forecasts {Percent(rolling.ForecastError)} off, on {RollingHorizon.FinalRuns} new runs";
        yield return new TableBlock(title, ["Planning", "Cost", "Cut"], rows);
        yield return new TextBlock($"Each period, {rolling.Planner.Description}.");
    }

    public static RecommendationBlock Recommend(FeedResult feed)
    {
        var lots = Count(feed.Orders.Sum(order => order.Quantity), "lot");
        return feed.Outcome switch
        {
            FeedOutcome.Shown => new(
                $"Run this again with --send to order {lots} for period {feed.Period}.",
                "Nothing has been sent to the line."
            ),
            FeedOutcome.Sent => new(
                $"Run this again when period {feed.Period} is over.",
                $"The line now has orders for {lots} in that period."
            ),
            _ => new(
                $"Run this again when period {feed.Period} is over.",
                $"The line has begun that period's orders for {lots}, so they stay as they are."
            ),
        };
    }

    public static IEnumerable<ReportBlock> OfFeed(FeedResult feed)
    {
        var positions = feed.Stock.Select(entry =>
            new[] { entry.Key, Number(feed.Wip[entry.Key]), Number(entry.Value) }
        );
        yield return new TableBlock("The line now", ["Product", "WIP", "Stock"], [.. positions]);

        var orders = feed.Orders.Select(order =>
            new[] { order.Id, order.Product, $"{order.Release:yyyy-MM-dd HH:mm:ss zzz}", $"{order.Quantity}" }
        );
        yield return new TableBlock(
            $"The orders of period {feed.Period}",
            ["Order", "Product", "Release", "Lots"],
            [.. orders]
        );
    }
}
