namespace LineController.Planning.Releases;

/// <summary>
/// The method <c>refine</c>, which improves the simple plans on the twin. A coarse descent moves lots between periods.
/// Fine ones then move fractions of a lot, which decide the days on which whole lots start.
/// </summary>
internal sealed class ReleaseRefinement(PlanSearch search)
{
    private const int DefaultIterations = 100;

    // The runs that decide between two plans.
    private const int ComparisonRuns = 30;

    // The coarse descent takes this share of the iterations. It perturbs a total by this many times the root of its
    // product's mean demand, as chance moves the output of a period by about such a root.
    private const double CoarseShare = 0.65;
    private const double CoarseFactor = 0.35;

    // In lots. The plant soon forgets so small a change, so the costs of later periods count for less and less.
    private const double FinePerturbation = 0.12;
    private const double FineFading = 0.5;

    // The fewer lots there are, the more their days matter, and the quicker a run is. So the fine descents take as many
    // iterations as are asked for where a run has this many operations, and within limits, more where it has fewer.
    private const double OperationsOfUsualRun = 20_000;
    private const double MinFineShare = 1 - CoarseShare;
    private const int MaxFineDescents = 4;
    private const int MaxProductsLiftedAlone = 5;

    // In lots. Raising all running totals by one of these brings every lot forward, which no descent finds step by
    // step.
    private static readonly double[] Lifts = [0, 0.15, 0.3, 0.45, 0.6, 0.8];
    private static readonly double[] LiftsAlone = [-0.6, -0.45, -0.3, -0.15, 0.15, 0.3, 0.45, 0.6, 0.8, 1];

    private readonly ReleaseStudy study = search.Study;
    private double lowestCost = double.PositiveInfinity;

    public void Run()
    {
        var iterations = search.Iterations ?? DefaultIterations;
        var coarse = new DescentSettings((int)Math.Ceiling(CoarseShare * iterations), CoarsePerturbation, Fading: 1);

        var fineShare = FineShare();
        var fineDescents = Math.Max((int)fineShare, 1);
        var fine = new DescentSettings((int)(fineShare * iterations / fineDescents), _ => FinePerturbation, FineFading);
        var descent = new ReleaseDescent(search, ComparisonRuns, coarse.Iterations + fineDescents * fine.Iterations);

        // An interrupted search keeps the last step of the coarse descent, or after that, the cheapest plan so far.
        var starts = JudgeSimplePlans();
        var cheapest = starts.MinBy(plan => plan.Cost)!;
        var afterCoarse = descent.Run(cheapest.Releases, coarse, onStep: search.Adopt);
        search.Adopt(cheapest.Releases);
        starts.Add(Judge(afterCoarse));

        foreach (var start in starts.OrderBy(plan => plan.Cost).Take(fineDescents))
            Judge(descent.Run(start.Releases, fine));
    }

    private double FineShare()
    {
        var operationsPerRun = study.ByOperation(product => study.Demand[product].Sum()).Sum();
        return Math.Clamp(OperationsOfUsualRun / operationsPerRun, MinFineShare, MaxFineDescents);
    }

    // The two sides then differ by whole lots, so they are rounded alike, and the rounding adds nothing to the slope.
    private double CoarsePerturbation(int product)
    {
        var lotsBetweenSides = 2 * CoarseFactor * Math.Sqrt(study.Demand[product].Average());
        return Math.Max(Math.Round(lotsBetweenSides), 1) / 2;
    }

    /// <summary>The plans of the methods that do not search, each with its best lift.</summary>
    private List<JudgedPlan> JudgeSimplePlans()
    {
        var asDemanded = NeededReleases.AsDemanded(study);
        search.Adopt(asDemanded);
        return
        [
            WithBestLift(asDemanded),
            WithBestLift(FixedLeadTimes.Fit(study, search.Observations).Solve(study).Releases),
            WithBestLift(search.LeastSquaresFit.Solve(study).Releases),
        ];
    }

    private JudgedPlan WithBestLift(double[][] releases)
    {
        var best = Lifts.Select(lift => Judge(Lifted(releases, _ => lift))).MinBy(plan => plan.Cost)!;
        if (FineShare() < 1)
            return best;

        // With few lots it also matters which products start on the same day, as they may fill a batch together.
        var largestFirst = Enumerable
            .Range(0, releases.Length)
            .OrderByDescending(product => study.Demand[product].Sum());
        foreach (var product in largestFirst.Take(MaxProductsLiftedAlone))
        {
            var plans = LiftsAlone.Select(lift => Lifted(best.Releases, other => other == product ? lift : 0));
            best = plans.Select(Judge).Prepend(best).MinBy(plan => plan.Cost)!;
        }
        return best;
    }

    private double[][] Lifted(double[][] releases, Func<int, double> liftOfProduct)
    {
        double[][] lifted = [.. releases.Select(byPeriod => byPeriod.ToArray())];
        foreach (var (product, byPeriod) in lifted.Index())
            byPeriod[0] = Math.Max(byPeriod[0] + liftOfProduct(product), 0);
        return NeededReleases.Limit(study, lifted);
    }

    /// <summary>Runs the releases on the twin, and keeps them if they are the cheapest so far.</summary>
    private JudgedPlan Judge(double[][] releases)
    {
        var options = search.Options;
        var outcomes = search.Simulator.Simulate(releases, options.Seed, ComparisonRuns, options.Cancellation);
        var cost = outcomes.Average(outcome => outcome.Cost);
        if (cost < lowestCost)
        {
            lowestCost = cost;
            search.Adopt(releases);
        }
        return new JudgedPlan(releases, cost);
    }

    private sealed record JudgedPlan(double[][] Releases, double Cost);
}
