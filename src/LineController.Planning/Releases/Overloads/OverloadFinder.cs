using LineController.Core.Model;

namespace LineController.Planning.Releases.Overloads;

/// <summary>Finds where a plant's own releases and orders give a station more work than it has time for.</summary>
internal sealed class OverloadFinder
{
    // Fewer times of release than this are batches of work, and show no rate.
    private const int MinReleasesForRate = 4;

    // Rounding to whole parts leaves about this many over, at any load.
    private const int ToleratedParts = 2;

    // Due times are held against this many times of release at most, so that thousands of orders stay quick.
    private const int MaxWindowStarts = 50;

    private const double LoadTolerance = 1e-6;

    private readonly WorkClock clock;
    private readonly ReleaseMoment[] moments;
    private readonly DueOrder[] ordersByDueTime;

    private OverloadFinder(Layout layout)
    {
        clock = layout.Clock;
        var entries = layout.Orders.Entries;
        var undated = entries.Where(entry => entry.Order.Due is null).GroupBy(entry => entry.Release);
        moments = [.. undated.Select(same => new ReleaseMoment(same.Key, [.. same.Select(entry => entry.Order)]))];

        var dated = entries.Where(entry => entry.Order.Due is not null);
        var dueOrders = dated.Select(entry => new DueOrder(
            entry.Order,
            entry.Release,
            clock.WorkedBy(entry.Order.Due!.Value)
        ));
        ordersByDueTime = [.. dueOrders.OrderBy(order => order.Due)];
    }

    /// <summary>
    /// Each station's worst overload by releases and its worst by due times. The highest load is first.
    /// </summary>
    public static List<Overload> Find(Layout layout)
    {
        if (layout.Orders.Entries.Count == 0)
            return [];

        var finder = new OverloadFinder(layout);
        var found = StationWork
            .Of(layout)
            .SelectMany(work => new[] { finder.ByReleases(work), finder.ByDueTimes(work) });
        return [.. found.OfType<Overload>().OrderByDescending(overload => overload.Load)];
    }

    // This follows the queue of work in front of the station, and finds the stretch in which it grows the most.
    private Overload? ByReleases(StationWork station)
    {
        if (moments.Length < 2)
            return null;

        // The last release has as long as the others had on average.
        var meanInterval = (moments[^1].Time - moments[0].Time) / (moments.Length - 1);
        var end = moments[^1].Time + meanInterval;
        var whole = new Stretch(moments[0].Time, moments[0].Time, Work: 0);
        var current = whole;
        var worst = whole;
        for (var i = 0; i < moments.Length; i++)
        {
            var next = i + 1 < moments.Length ? moments[i + 1].Time : end;
            var work = moments[i].Orders.Sum(station.TimeOf) + station.DemandLoad * (next - moments[i].Time);
            if (current.Excess <= 0)
                current = new Stretch(moments[i].Time, moments[i].Time, Work: 0);
            current = current.Extended(next, work);
            whole = whole.Extended(next, work);
            if (current.Excess > worst.Excess)
                worst = current;
        }

        if (worst.Excess <= ToleratedParts * station.TimePerPart.Values.Max())
            return null;
        var isLasting = moments.Length >= MinReleasesForRate && whole.Load > 1 + LoadTolerance;
        return isLasting
            ? ToOverload(station, OverloadKind.Lasting, whole)
            : ToOverload(station, OverloadKind.Peak, worst);
    }

    // All orders that are released and due within a window have to be made within it.
    private Overload? ByDueTimes(StationWork station)
    {
        var starts = ordersByDueTime.Select(order => order.Release).Distinct().Order().ToList();
        var stride = starts.Count / MaxWindowStarts + 1;
        var worst = new Stretch(0, 0, Work: 0);
        foreach (var start in starts.Where((_, i) => i % stride == 0))
        {
            var orderedWork = 0.0;
            foreach (var order in ordersByDueTime.Where(order => order.Release >= start))
            {
                orderedWork += station.TimeOf(order.Order);
                var window = new Stretch(start, order.Due, orderedWork + station.DemandLoad * (order.Due - start));
                if (orderedWork > 0 && order.Due > start && window.Excess > worst.Excess)
                    worst = window;
            }
        }
        return worst.Load > 1 + LoadTolerance ? ToOverload(station, OverloadKind.DueTimes, worst) : null;
    }

    private Overload ToOverload(StationWork station, OverloadKind kind, Stretch stretch) =>
        new(station.Station, kind, clock.ElapsedBy(stretch.From), clock.ElapsedBy(stretch.To), stretch.Load);

    /// <summary>The orders with no due time that are released at one moment of working time.</summary>
    private sealed record ReleaseMoment(double Time, Order[] Orders);

    /// <summary>An order, with its times in working time.</summary>
    private sealed record DueOrder(Order Order, double Release, double Due);

    /// <summary>A stretch of working time, and the work that a station is given in it.</summary>
    private readonly record struct Stretch(double From, double To, double Work)
    {
        public double Excess => Work - (To - From);

        public double Load => To > From ? Work / (To - From) : 0;

        public Stretch Extended(double to, double moreWork) => new(From, to, Work + moreWork);
    }
}
