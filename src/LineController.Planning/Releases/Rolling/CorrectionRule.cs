namespace LineController.Planning.Releases.Rolling;

/// <summary>
/// Follows a plan, and corrects it by a share of the gap between the stock and WIP that the plan expects and those that
/// are there. This keeps what the search for the plan has learnt from the twin, which an LP would forget.
/// </summary>
/// <param name="catchUpShare">
/// Of lots that are missing. Near full load they would only queue, so it may be small.
/// </param>
/// <param name="holdBackShare">Of lots that are too many.</param>
/// <param name="wipWeight">What a lot in process counts as. Above 1, long queues hold the releases back.</param>
internal sealed class CorrectionRule(
    ReleaseStudy study,
    ReferencePlan reference,
    double catchUpShare,
    double holdBackShare,
    double wipWeight
) : IRollingRule
{
    private static readonly double[] CatchUpShares = [0.15, 0.5, 1];
    private static readonly double[] HoldBackShares = [0.15, 0.4, 1];
    private static readonly double[] WipWeights = [1, 1.5, 2.5];

    public string Description =>
        $"the plan is corrected by {100 * catchUpShare:0}% of the lots that stock and WIP are short of it, "
        + $"or {100 * holdBackShare:0}% of those that they are over, with a lot in process counted as {wipWeight}";

    /// <summary>The rules that are worth trying on the twin.</summary>
    public static IEnumerable<IRollingRule> Candidates(ReleaseStudy study, ReferencePlan reference) =>
        from catchUp in CatchUpShares
        from holdBack in HoldBackShares
        from weight in WipWeights
        select new CorrectionRule(study, reference, catchUp, holdBack, weight);

    public double[] Releases(int period, PlantPosition position)
    {
        return [.. reference.Releases.Select(Corrected)];

        double Corrected(double[] planned, int product)
        {
            var missingLots = WeightedLots(reference.Positions[period], product) - WeightedLots(position, product);
            var share = missingLots > 0 ? catchUpShare : holdBackShare;
            return Math.Max(planned[period] + share * missingLots / study.RouteYield(product), 0);
        }
    }

    private double WeightedLots(PlantPosition position, int product) =>
        position.Stock[product] + wipWeight * study.LotsOf(product, position.Wip);
}
