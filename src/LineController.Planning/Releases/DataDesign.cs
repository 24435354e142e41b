namespace LineController.Planning.Releases;

/// <summary>How the twin is run to learn what each station clears.</summary>
/// <param name="Loads">
/// The shares of the bottleneck's capacity to run at. Empty where the study leaves them open.
/// </param>
/// <param name="ReleaseCv">The coefficient of variation of each period's releases.</param>
internal sealed record DataDesign(IReadOnlyList<double> Loads, int PeriodCount, int Replications, double ReleaseCv)
{
    private static readonly double[] LoadsOfThesis = [0.49, 0.6, 0.7, 0.77, 0.87, 0.94, 0.99];
    private static readonly double[] LowLoads = [0.05, 0.1, 0.2, 0.35];

    /// <summary>
    /// The loads to run at. A fit says little of loads that it never saw, so they reach down to the study's.
    /// </summary>
    public IReadOnlyList<double> LoadsFor(ReleaseStudy study)
    {
        if (Loads.Count > 0)
            return Loads;
        return study.HasQuietPeriod() ? [.. LoadsOfThesis, .. LowLoads] : LoadsOfThesis;
    }
}
