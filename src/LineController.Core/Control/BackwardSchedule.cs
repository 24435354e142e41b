namespace LineController.Core.Control;

/// <summary>
/// Finds the latest safe start of each order. It goes from the last due time to the first, and books each order's work
/// on every station of its route, so an order is started earlier where later ones need the same stations.
/// No work is booked into planned maintenance on the route.
/// </summary>
internal static class BackwardSchedule
{
    // The time that is kept in hand for failures, in standard deviations of the work that has to be done in a row.
    private const double SafetyDeviations = 3;

    /// <param name="byDueTime">The open orders that have a due time, the earliest first.</param>
    public static void SetStarts(IReadOnlyList<QueuedOrder> byDueTime, Lazy<LeadTimes> leadTimes)
    {
        if (byDueTime.Count == 0)
            return;

        var bookedByStation = new BookedWork[leadTimes.Value.StationCount];
        Array.Fill(
            bookedByStation,
            new BookedWork(Start: double.PositiveInfinity, Variance: 0, SafeStart: double.PositiveInfinity)
        );
        for (var i = byDueTime.Count - 1; i >= 0; i--)
        {
            var order = byDueTime[i];
            var latestStart = Book(order, leadTimes.Value.Of(order.Product), bookedByStation);
            if (!order.IsReleased)
                order.StartAt = Math.Max(order.Earliest, latestStart - leadTimes.Value.Margin);
        }
    }

    // Returns the latest safe start.
    private static double Book(QueuedOrder order, ProductLeadTime product, BookedWork[] bookedByStation)
    {
        var latestStart = double.PositiveInfinity;
        var variance = order.Remaining * product.VariancePerPart;
        var endOfWork = product.Stops.StartFor(product.FlowTime, order.Due);
        foreach (var need in product.Stations)
        {
            var work = need.Setup + order.Remaining * need.TimePerPart;
            var later = bookedByStation[need.Station];
            var alone = BookBefore(endOfWork, work, variance, product.Stops);
            var beforeLater = BookBefore(later.Start, work, later.Variance + variance, product.Stops);
            var booked = alone.SafeStart < beforeLater.SafeStart ? alone : beforeLater;
            bookedByStation[need.Station] = booked;
            latestStart = Math.Min(latestStart, booked.SafeStart);
        }
        return latestStart;
    }

    private static BookedWork BookBefore(double end, double work, double variance, RouteStops stops)
    {
        var start = stops.StartFor(work, end);
        var timeInHand = SafetyDeviations * Math.Sqrt(variance);
        return new BookedWork(start, variance, SafeStart: stops.StartFor(timeInHand, start));
    }

    /// <summary>Orders that a station has to work through in a row.</summary>
    /// <param name="Start">When they have to start if all takes its mean time.</param>
    /// <param name="Variance">That of the time which they take.</param>
    /// <param name="SafeStart">The start with time in hand for failures.</param>
    private readonly record struct BookedWork(double Start, double Variance, double SafeStart);
}
