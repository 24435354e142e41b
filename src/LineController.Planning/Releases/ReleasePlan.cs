namespace LineController.Planning.Releases;

/// <summary>What to release, and what the LP expects to come of it.</summary>
/// <param name="Releases">Lots, by product and then by period, with those that will be scrapped.</param>
/// <param name="Output">Good lots, by product and then by period.</param>
/// <param name="Cost">That of WIP, stock and backlog.</param>
/// <param name="ShadowPrices">By work centre and then by period: what 1% more output at any load would save.</param>
internal sealed record ReleasePlan(double[][] Releases, double[][] Output, double Cost, double[][] ShadowPrices)
{
    /// <summary>A plan that no LP made, and so has only its releases.</summary>
    public static ReleasePlan Of(double[][] releases) => new(releases, Output: [], Cost: 0, ShadowPrices: []);

    /// <summary>
    /// The plan without the lots that nobody needs, which an LP releases to keep its stations loaded.
    /// </summary>
    public ReleasePlan WithinNeed(ReleaseStudy study) => this with { Releases = NeededReleases.Limit(study, Releases) };
}
