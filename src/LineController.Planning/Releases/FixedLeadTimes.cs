namespace LineController.Planning.Releases;

/// <summary>What most planners use: a lot spends the same time at an operation, whatever the load.</summary>
/// <param name="Periods">By operation name: that time, in periods.</param>
internal sealed record FixedLeadTimes(IReadOnlyDictionary<string, double> Periods) : ClearingFunctions
{
    /// <summary>Fits by Little's law, to the runs whose output was nearest to the demand.</summary>
    public static FixedLeadTimes Fit(ReleaseStudy study, Observations observations)
    {
        var meanDemand = study.Demand.Sum(byPeriod => byPeriod.Average());
        var periods = observations
            .Runs.OrderBy(run => Math.Abs(MeanOutput(study, run) - meanDemand))
            .Take(study.DataDesign.Replications)
            .SelectMany(run => run)
            .ToList();

        var leadTimes = new Dictionary<string, double>();
        foreach (var operation in study.Layout.Operations)
        {
            var wip = periods.Sum(period => period.WipAtStart[operation.Index]);
            var processed = periods.Sum(period => period.Processed[operation.Index]);
            leadTimes.Add(operation.Name, wip / Math.Max(processed, 1));
        }
        return new FixedLeadTimes(leadTimes);
    }

    /// <summary>
    /// The periods that the slowest product takes from its release to its end, up to the study's length.
    /// </summary>
    public double LongestRoute(ReleaseStudy study)
    {
        var routes = study.Layout.Operations.GroupBy(operation => operation.Product);
        return Math.Min(routes.Max(route => route.Sum(operation => Periods[operation.Name])), study.PeriodCount);
    }

    public override ReleaseLp CreateLp(ReleaseStudy study) => new LeadTimeLp(study, this);

    public override bool AppliesTo(ReleaseStudy study) =>
        study.Layout.Operations.All(operation => Periods.TryGetValue(operation.Name, out var time) && time >= 0);

    private static double MeanOutput(ReleaseStudy study, ObservedPeriod[] run)
    {
        return run.Average(Output);

        double Output(ObservedPeriod period) => study.Layout.LastSteps.Sum(last => period.Processed[last.Index]);
    }
}
