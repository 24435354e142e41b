namespace LineController.Planning.Releases;

/// <summary>Plans by any of the <see cref="ReleaseMethods"/>, and evaluates each plan on new seeds.</summary>
internal sealed class ReleasePlanner(ReleaseStudy study, Observations observations)
{
    /// <summary>The runs of the twin that give a plan's final figures.</summary>
    public const int FinalRuns = 60;

    /// <summary>The stages of planning. Each has seeds of its own, so that its runs are independent.</summary>
    private enum Stage
    {
        Observation,
        Search,
        FinalEvaluation,
    }

    /// <summary>Runs the twin at several loads, to see what its stations clear.</summary>
    public static Observations ObserveTwin(
        ReleaseStudy study,
        long seed,
        int threads,
        CancellationToken cancellation
    ) => new PlanSimulator(study, threads).CollectObservations(SeedOf(Stage.Observation, seed), cancellation);

    /// <summary>Plans by one method. If it is cancelled, it gives the best plan so far.</summary>
    public MethodResult Plan(string method, PlanSearchOptions options)
    {
        var searchOptions = options with { Seed = SeedOf(Stage.Search, options.Seed) };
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
        var simulator = new PlanSimulator(study, options.Threads);
        var finalSeed = SeedOf(Stage.FinalEvaluation, options.Seed);
        return new MethodResult(method, best.Plan, best.Functions)
        {
            Outcomes = simulator.Simulate(best.Plan.Releases, finalSeed, FinalRuns),
            ProfitHistory = search.ProfitHistory,
            SearchProfit = search.ProfitHistory[^1],
            TimeInLp = search.TimeInLp,
            TimeInTwin = search.TimeInTwin,
        };
    }

    private static long SeedOf(Stage stage, long seed)
    {
        const int StageCount = 3;
        return StageCount * seed + (int)stage;
    }
}
