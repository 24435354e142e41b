using LineController.Core.Model;

namespace LineController.Planning.Releases.Rolling;

/// <summary>
/// Gives one period's orders at a time, by a rule. The twin and a live line both get theirs from here.
/// </summary>
/// <param name="planned">By product and then by period: the releases of the plan that was made once.</param>
internal sealed class RollingPlanner(ReleaseStudy study, double[][] planned, IRollingRule rule)
{
    public string Description => rule.Description;

    /// <summary>The whole lots to release in this period, with times that count from the study's start.</summary>
    public List<Order> Orders(int period, PlantPosition position)
    {
        var rest = position.RestOf(study, period);
        var releases = rule.Releases(period, position);

        // A period is put in front for the fraction of a lot that the plan has carried over. So while nothing needs
        // correcting, each lot is released on the day on which the plan has it.
        double[][] withCarryOver = [.. releases.Select((lots, product) => CarriedAndNeeded(product, lots))];
        var orders = DailyReleases.ToOrders(study, withCarryOver);
        var halfDay = study.PeriodLength / study.DaysPerPeriod / 2;
        return
        [
            .. orders
                .Where(order => order.Release > study.PeriodLength - halfDay)
                .Select(order => order with { Release = InPeriod(order.Release - study.PeriodLength) }),
        ];

        double[] CarriedAndNeeded(int product, double lots) =>
            [CarryOver(product, period), Math.Min(lots, NeededReleases.Total(rest, product))];

        double InPeriod(double time) => period * study.PeriodLength + Math.Max(time, 0);
    }

    private double CarryOver(int product, int period)
    {
        var routeYield = study.RouteYield(product);
        var goodLotsBefore = planned[product].Take(period).Sum() * routeYield;
        return goodLotsBefore % 1 / routeYield;
    }
}
