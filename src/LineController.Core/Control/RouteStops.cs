using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>The planned maintenance on one product's route, as time that its orders cannot use.</summary>
/// <remarks>
/// Stops of several stations at once count once. Where a station has other machines that go on, a stop counts by its
/// machine's share of the station.
/// </remarks>
internal sealed class RouteStops(Layout layout, int product)
{
    // An order is not complete without the parts that take an optional step.
    private readonly KnownLoad load = new(layout, product, withOptionalSteps: true);

    /// <summary>The latest start that leaves the route this much time before an end, with the stops left out.</summary>
    public double StartFor(double time, double end)
    {
        if (double.IsInfinity(end) || !load.HasStopBetween(Math.Max(end - time, 0), end))
            return end - time;

        // An earlier start can meet more stops, so this looks ever further back. There are none before time zero.
        for (var lookBack = 2 * time; time > 0 && end > 0; lookBack *= 2)
        {
            var from = Math.Max(end - lookBack, 0);
            foreach (var stretch in Enumerable.Reverse(load.Between(from, end)))
            {
                var usable = stretch.Capacity * stretch.Length;
                if (usable >= time)
                    return stretch.To - time / stretch.Capacity;
                time -= usable;
            }
            end = from;
        }
        return end - time;
    }
}
