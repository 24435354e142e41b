namespace LineController.Planning.Releases;

/// <summary>
/// What the demand calls for, after the initial stock and WIP, and with the lots that will be scrapped.
/// </summary>
internal static class NeededReleases
{
    /// <summary>The plan that releases each lot in the period that demands it. By product and then by period.</summary>
    public static double[][] AsDemanded(ReleaseStudy study) =>
        [.. study.Demand.Select((_, product) => AsDemanded(study, product))];

    /// <summary>The most lots of a product that any plan may release, over all periods.</summary>
    public static double Total(ReleaseStudy study, int product) => AsDemanded(study, product).Sum();

    /// <summary>
    /// Takes away the last releases of each product, as far as they go beyond its <see cref="Total"/>.
    /// </summary>
    public static double[][] Limit(ReleaseStudy study, double[][] releases) =>
        [.. releases.Select((byPeriod, product) => Limit(byPeriod, Total(study, product)))];

    private static double[] AsDemanded(ReleaseStudy study, int product)
    {
        var routeYield = study.RouteYield(product);
        var spareLots = study.InitialPosition(product);
        var releases = new double[study.PeriodCount];
        foreach (var (period, demand) in study.Demand[product].Index())
        {
            var missingLots = Math.Max(demand - spareLots, 0);
            spareLots += missingLots - demand;
            releases[period] = missingLots / routeYield;
        }
        return releases;
    }

    private static double[] Limit(double[] releases, double total)
    {
        var limited = new double[releases.Length];
        var lotsLeft = total;
        for (var period = 0; period < releases.Length; period++)
        {
            limited[period] = Math.Min(releases[period], lotsLeft);
            lotsLeft -= limited[period];
        }
        return limited;
    }
}
