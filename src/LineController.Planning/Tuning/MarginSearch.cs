using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>An order margin, and the share of orders that were on time with it.</summary>
internal sealed record MarginTrial(double Margin, Estimate OnTime);

/// <summary>Bisects for the least order margin that has a share of the orders on time.</summary>
/// <param name="layout">With complete settings, and a margin of 0.</param>
/// <param name="tryMargin">Gives the share on time, on the same streams at each call.</param>
internal sealed class MarginSearch(Layout layout, double share, Func<double, Estimate> tryMargin)
{
    // The margin is found to within this share of the longest lead time, or closer.
    private const double Resolution = 0.005;

    // The margins that are tried on the way up: shares of the one that is too late, and then of the widest.
    private static readonly double[] RungsBelowZero = [1 / 2.0, 1 / 4.0, 1 / 8.0];
    private static readonly double[] RungsFromZero = [0, 1 / 64.0, 1 / 16.0, 1 / 4.0, 1 / 2.0, 1];

    /// <summary>The least margin that reaches the share, or if none does, the one that came nearest.</summary>
    public MarginTrial Run()
    {
        var (tooLate, widest) = Bounds();
        var step = (decimal)Math.Pow(10, Math.Floor(Math.Log10(Resolution * -tooLate)));

        // More margin is not always better: an order that is started early can be in the way of one that is due first.
        // So the search climbs from below, and bisects under the first margin that is enough.
        var tried = new List<MarginTrial>();
        var tooFew = Math.Floor((decimal)tooLate / step);
        var rungs = RungsBelowZero.Select(rung => rung * tooLate).Concat(RungsFromZero.Select(rung => rung * widest));
        foreach (var steps in rungs.Select(margin => Math.Ceiling((decimal)margin / step)).Distinct())
        {
            var trial = Try(steps * step);
            if (IsEnough(trial))
                return Bisect(tooFew, steps, trial, step);
            tried.Add(trial);
            tooFew = steps;
        }
        return tried.MaxBy(trial => trial.OnTime.Mean)!;
    }

    // Margins are counted in steps of a power of ten, so that they read well in a line file.
    private MarginTrial Bisect(decimal tooFew, decimal enough, MarginTrial least, decimal step)
    {
        while (enough - tooFew > 1)
        {
            var middle = Math.Floor((tooFew + enough) / 2);
            var trial = Try(middle * step);
            if (IsEnough(trial))
            {
                enough = middle;
                least = trial;
            }
            else
            {
                tooFew = middle;
            }
        }
        return least;
    }

    private MarginTrial Try(decimal exact)
    {
        // A decimal can be a negative zero, which would be shown with its sign.
        var margin = exact == 0 ? 0 : (double)exact;
        return new MarginTrial(margin, tryMargin(margin));
    }

    // The whole interval has to reach the share. If only the mean did, every other answer would fall short of it.
    private bool IsEnough(MarginTrial trial) => trial.OnTime.Mean - trial.OnTime.HalfWidth >= share;

    // With the first margin no order starts before it is due. With the second each starts as soon as it may.
    private (double TooLate, double Widest) Bounds()
    {
        var orders = Controller
            .OrdersOf(layout)
            .Where(order => double.IsFinite(order.Due))
            .OrderBy(order => order.Due)
            .ToList();
        var unbounded = orders.ConvertAll(WithoutEarliestStart);
        BackwardSchedule.SetStarts(unbounded, new Controller(layout, layout.Plant.Control).Plant.LeadTimes);

        var longestLeadTime = unbounded.Max(order => order.Due - order.StartAt);
        var longestWait = unbounded.Zip(orders, (scheduled, given) => scheduled.StartAt - given.Earliest).Max();
        return (TooLate: -longestLeadTime, Widest: Math.Max(longestWait, 0));
    }

    private static QueuedOrder WithoutEarliestStart(QueuedOrder order) =>
        new()
        {
            Number = order.Number,
            Product = order.Product,
            Remaining = order.Remaining,
            Earliest = double.NegativeInfinity,
            Due = order.Due,
        };
}
