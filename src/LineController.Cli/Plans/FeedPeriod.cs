using LineController.Core.Model;
using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;

namespace LineController.Cli.Plans;

/// <summary>
/// The period of a study that a live line is in, and where the line stands against the study's demand.
/// </summary>
/// <param name="start">When the study's first period begins. It also tells this study's orders from all others.</param>
internal sealed class FeedPeriod(ReleaseStudy study, DateTimeOffset start, FedLine line)
{
    private readonly string studyPrefix = $"plan-{start.UtcDateTime:yyyyMMdd'T'HHmmss}-";

    /// <summary>Counted from 0. Before the start it is 0 too, and after the last period it is their count.</summary>
    public int Index { get; } =
        (int)Math.Clamp((line.At - start).TotalSeconds / study.PeriodSeconds, 0, study.PeriodCount);

    /// <summary>The orders that the line already has for this period.</summary>
    public List<PlacedOrder> PlacedOrders => [.. line.Orders.Where(IsOfThisPeriod)];

    private string PeriodPrefix => $"{studyPrefix}{Index + 1}-";

    /// <summary>The line's WIP and stock, leaving out the lots that this period's orders have yet to start.</summary>
    public PlantPosition Position() =>
        new([.. study.Layout.Operations.Select(WipAt)], [.. study.InitialStock.Select(StockOf)]);

    /// <summary>An order for each day and product. The same day and product always get the same id.</summary>
    public List<FeedOrder> ToFeedOrders(IEnumerable<Order> orders)
    {
        var dayLength = study.PeriodLength / study.DaysPerPeriod;
        var byDayAndProduct = orders.GroupBy(order => order with { Quantity = 0 });
        return [.. byDayAndProduct.Select(lots => ToFeedOrder(lots.Key, lots.Sum(order => order.Quantity)))];

        FeedOrder ToFeedOrder(Order order, int quantity)
        {
            var day = Math.Round((order.Release - Index * study.PeriodLength) / dayLength) + 1;
            var milliseconds = Math.Round(1e3 * order.Release * study.Layout.Plant.TimeUnit.Seconds());
            var id = $"{PeriodPrefix}{day}-{order.Product}";
            return new FeedOrder(id, order.Product, quantity, start.AddMilliseconds(milliseconds));
        }
    }

    private bool IsOfThisStudy(PlacedOrder order) => order.Id.StartsWith(studyPrefix, StringComparison.Ordinal);

    private bool IsOfThisPeriod(PlacedOrder order) => order.Id.StartsWith(PeriodPrefix, StringComparison.Ordinal);

    private IEnumerable<PlacedOrder> OrdersOf(int product) =>
        line.Orders.Where(order => order.Product == study.ProductId(product));

    // As on the twin, lots that are released and not yet started wait for the first step.
    private double WipAt(Operation operation)
    {
        var inLine = line.WipByOperation[operation.Name];
        if (operation.Inputs.Count > 0)
            return inLine;

        var earlierOrders = OrdersOf(operation.Product).Where(order => IsOfThisStudy(order) && !IsOfThisPeriod(order));
        return inLine + earlierOrders.Sum(order => order.LotsToStart);
    }

    // The lots of other orders are in the WIP, as they fill the same queues. But they are owed to someone else.
    private double StockOf(double initialStock, int product)
    {
        var finished = OrdersOf(product).Where(IsOfThisStudy).Sum(order => order.Finished);
        var otherOrders = OrdersOf(product).Where(order => !IsOfThisStudy(order));
        var owedToOthers = otherOrders.Sum(order => order.Started - order.Finished);
        return initialStock + finished - owedToOthers - study.Demand[product].Take(Index).Sum();
    }
}
