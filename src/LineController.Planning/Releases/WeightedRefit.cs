namespace LineController.Planning.Releases;

/// <summary>
/// The thesis's CF All, CF Each and CF Keep Weight, which fit the clearing functions again with weights from the LP's
/// duals. If the plan expected more output than the twin gave, the points below each segment get the weight. If it
/// expected less, those above do. A truer fit need not give a better plan, so the search then starts again from least
/// squares and moves the fit the other way.
/// </summary>
/// <param name="perPeriod">Whether each period gets functions of its own.</param>
/// <param name="keepsWeights">Whether to build on the last fit and its weights, and not on least squares.</param>
internal sealed class WeightedRefit(PlanSearch search, bool perPeriod, bool keepsWeights)
{
    private const int DefaultIterations = 20;

    // Keeps the weights finite for a plan that costs nothing.
    private const double MinPlanCost = 1e-9;

    private readonly ReleaseStudy study = search.Study;

    // By work centre and then by segment.
    private readonly LoadPoint[][][] points = LoadBasedFunctions.PointsBySegment(search.Study, search.Observations);

    // The weight of each point in a segment's last fit.
    private readonly Dictionary<SegmentId, double[]> keptWeights = [];

    public void Run()
    {
        var fitsPerDirection = (search.Iterations ?? DefaultIterations) + 1;
        search.ExpectedEvaluations = 2 * fitsPerDirection;
        RunInOneDirection(fitsPerDirection, towardsTwin: true);
        RunInOneDirection(fitsPerDirection, towardsTwin: false);
    }

    private static double Total(double[][] lots) => lots.Sum(byPeriod => byPeriod.Sum());

    private void RunInOneDirection(int fitCount, bool towardsTwin)
    {
        keptWeights.Clear();
        var functions = search.LeastSquaresFit;
        for (var fit = 0; fit < fitCount; fit++)
        {
            var candidate = search.Solve(functions)[0];
            var realisedOutput = search.Evaluate(candidate).Average(outcome => Total(outcome.Output));
            var overestimatedOutput = Total(candidate.Plan.Output) > realisedOutput;
            var feedback = new Feedback(candidate.Plan.Cost, LowersFunctions: overestimatedOutput == towardsTwin);
            functions = Refit(keepsWeights ? functions : search.LeastSquaresFit, feedback);
        }
    }

    private LoadBasedFunctions Refit(LoadBasedFunctions basis, Feedback feedback)
    {
        var periodCount = perPeriod ? study.PeriodCount : 1;
        return LoadBasedFunctions.Create(study, periodCount, (centre, period, segment) =>
        {
            var current = basis.SegmentsOf(study.Centres[centre], period)[segment];
            return RefitSegment(new SegmentId(centre, period, segment), current, feedback);
        });
    }

    private ClearingSegment RefitSegment(SegmentId id, ClearingSegment current, Feedback feedback)
    {
        // The weight is the segment's price as a percentage of the plan's cost, and never below the usual 1.
        var weight = Math.Max(100 * PriceOf(id) / Math.Max(feedback.PlanCost, MinPlanCost), 1);
        var lastWeights = keptWeights.GetValueOrDefault(id);
        if (weight == 1 && lastWeights is null)
            return current;

        var segmentPoints = points[id.Centre][id.Segment];
        var weights = new double[segmentPoints.Length];
        foreach (var (i, point) in segmentPoints.Index())
        {
            var isBelow = point.Output <= current.OutputAt(point.Load);
            var getsWeight = isBelow == feedback.LowersFunctions;
            weights[i] = getsWeight ? weight : lastWeights?[i] ?? 1;
        }

        if (keepsWeights)
            keptWeights[id] = weights;
        return ClearingSegment.Fit(segmentPoints, weights);
    }

    private double PriceOf(SegmentId id)
    {
        if (perPeriod)
            return search.SegmentPrice(id.Centre, id.Period, id.Segment);
        var periods = Enumerable.Range(0, study.PeriodCount);
        return periods.Average(period => search.SegmentPrice(id.Centre, period, id.Segment));
    }

    private readonly record struct SegmentId(int Centre, int Period, int Segment);

    /// <summary>What the next fit needs to know of the last plan.</summary>
    private readonly record struct Feedback(double PlanCost, bool LowersFunctions);
}
