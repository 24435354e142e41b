namespace LineController.Planning.Releases;

/// <summary>Plans by any of the <see cref="ReleaseMethods"/>, and evaluates each plan on new seeds.</summary>
internal sealed class ReleasePlanner(ReleaseStudy study, Observations observations)
{
    /// <summary>The runs of the twin that give a plan's final figures.</summary>
    public const int FinalRuns = 60;

    /// <summary>The runs of the twin that decide between the plans of several methods.</summary>
    public const int SelectionRuns = 100;

    /// <summary>Runs the twin at several loads, to see what its stations clear.</summary>
    public static Observations ObserveTwin(
        ReleaseStudy study,
        long seed,
        int threads,
        CancellationToken cancellation
    ) => new PlanSimulator(study, threads).CollectObservations(PlanningStage.Observation.Seed(seed), cancellation);

    /// <summary>The result to go by. It is not chosen on its final runs, which would flatter it.</summary>
    public static MethodResult? Choose(IEnumerable<MethodResult> results) =>
        results.MinBy(result => result.SelectionCost);

    /// <summary>Plans by one method. If it is cancelled, it gives the best plan so far.</summary>
    public MethodResult Plan(string method, PlanSearchOptions options)
    {
        var searchOptions = options with { Seed = PlanningStage.Search.Seed(options.Seed) };
        using var search = new PlanSearch(study, observations, searchOptions);

        // The filter must read a variable. With the property, precompiled code lets the filter's copy of the token
        // stand in for the default one below, and so cancels the final runs too.
        var cancellation = options.Cancellation;
        try
        {
            ReleaseMethods.Run(method, search);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The first plan is evaluated whatever happens, so there is a best.
        }

        var best = search.Best!;
        var selection = Simulate(PlanningStage.Selection, SelectionRuns);
        var plan = best.Functions is null ? WithExpectations(best.Plan, selection) : best.Plan;
        return new MethodResult(method, plan, best.Functions)
        {
            Outcomes = Simulate(PlanningStage.FinalEvaluation, FinalRuns),
            SelectionCost = selection.Average(outcome => outcome.Cost),
            ProfitHistory = search.ProfitHistory,
            TimeInLp = search.TimeInLp,
            TimeInTwin = search.TimeInTwin,
        };

        PlanOutcome[] Simulate(PlanningStage stage, int runs) =>
            search.Simulator.Simulate(best.Plan.Releases, stage.Seed(options.Seed), runs);
    }

    /// <summary>A plan that no LP made expects the output and the cost that the twin gave it.</summary>
    private static ReleasePlan WithExpectations(ReleasePlan plan, PlanOutcome[] outcomes)
    {
        double[][] output = [.. plan.Releases.Select((byPeriod, product) => MeanOutput(product, byPeriod.Length))];
        return plan with { Output = output, Cost = outcomes.Average(outcome => outcome.Cost) };

        double[] MeanOutput(int product, int periodCount) =>
            [
                .. Enumerable
                    .Range(0, periodCount)
                    .Select(period => outcomes.Average(run => run.Output[product][period])),
            ];
    }
}
