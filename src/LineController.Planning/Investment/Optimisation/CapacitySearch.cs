using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Search;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>The seed and the size of a genetic search. The other searches have no settings.</summary>
internal sealed record GeneticSettings(long Seed, int Population, int Generations);

/// <summary>
/// The plans that a search has found, cheapest first. If each breaks a limit, it is the nearest alone.
/// </summary>
internal sealed record SearchResult(List<PlanEvaluation> Front, Optimality Optimality);

/// <summary>Searches for the plans that no other beats in both cost and quality.</summary>
internal sealed class CapacitySearch
{
    // Enumeration reports its progress about this often, in batches that keep all threads busy and bound the memory.
    private const int ProgressSteps = 50;
    private const int SmallestBatch = 16;
    private const int LargestBatch = 2_000;

    // Many rough plans turn out alike, so up to this many are drawn for each place in the first generation.
    private const int TriesPerFounder = 20;

    private readonly InvestmentEvaluator evaluator;
    private readonly Action<double>? progress;
    private readonly PlanSpace space;
    private readonly SearchLimits limits;
    private readonly RoughPlanner roughPlanner;

    // These two hold what has been found so far, which is the answer after an interruption.
    private readonly CheapestPlanSearch cheapest;
    private List<PlanEvaluation> front = [];

    /// <param name="progress">Is told what share of the search is done.</param>
    public CapacitySearch(InvestmentEvaluator evaluator, Action<double>? progress = null)
    {
        this.evaluator = evaluator;
        this.progress = progress;
        space = new PlanSpace(evaluator.Study, evaluator.Decisions);
        limits = new SearchLimits(evaluator.Study, space);
        roughPlanner = new RoughPlanner(evaluator.Study, evaluator.Decisions, space);
        cheapest = new CheapestPlanSearch(evaluator);
    }

    /// <summary>The search to use if the user names none.</summary>
    public SearchKind DefaultKind
    {
        get
        {
            var wantsFront = evaluator.Study.Quality is not null;
            if (!wantsFront && limits.AllowsInduction)
                return SearchKind.Induction;
            if (limits.AllowsEnumeration)
                return SearchKind.Enumerate;

            return wantsFront ? SearchKind.Genetic : SearchKind.Marginal;
        }
    }

    /// <summary>Says why the study is too large for a search even on request. Returns null if it is not.</summary>
    public string? WhyTooLargeFor(SearchKind kind) =>
        kind switch
        {
            SearchKind.Enumerate when space.Size > SearchLimits.MaxPlansToEnumerate =>
                $"There are {space.Size:G2} plans.",
            SearchKind.Induction when !limits.AllowsInductionOnRequest =>
                $"There are {space.ConfigurationCount:G2} configurations for each node of the demand.",
            _ => null,
        };

    /// <summary>Runs one search. If that is interrupted, it returns the best so far.</summary>
    /// <exception cref="OperationCanceledException">No plan that keeps the limits had been found by then.</exception>
    public SearchResult Run(SearchKind kind, GeneticSettings genetic)
    {
        try
        {
            RunToEnd(kind, genetic);
        }
        catch (OperationCanceledException)
        {
            if (cheapest.Best is not { BrokenLimit: null })
                throw;

            return ResultSoFar(kind);
        }

        return kind == SearchKind.Enumerate ? ResultOfEnumeration() : ResultSoFar(kind);
    }

    /// <summary>Evaluates every plan, and returns the front.</summary>
    public List<PlanEvaluation> Enumerate()
    {
        // The first plans in order are the smallest, and would be a poor answer to an interruption.
        EvaluateAndKeep([.. roughPlanner.StandardPlans()]);

        var planCount = space.AllPlans().Count();
        var batchSize = Math.Clamp(planCount / ProgressSteps, SmallestBatch, LargestBatch);
        var done = 0;
        foreach (var batch in space.AllPlans().Chunk(batchSize))
        {
            EvaluateAndKeep(batch);
            done += batch.Length;
            progress?.Invoke((double)done / planCount);
        }
        return FrontOrNearest();
    }

    /// <summary>Evolves a front from the cheapest plan and from rough ones, and returns it.</summary>
    public List<PlanEvaluation> Evolve(GeneticSettings settings)
    {
        cheapest.Search(progress.Between(0, 0.2));
        var seedPlan = cheapest.Best!;

        var random = new Random((int)settings.Seed);
        var roughPlans = roughPlanner.StandardPlans().Concat(roughPlanner.RandomPlans(random));
        var founders = roughPlans.Prepend(seedPlan.Plan).Take(TriesPerFounder * settings.Population);
        var breedingProgress = progress.Between(0.2, 0.95);
        var search = new Nsga2(space.Breed, EvaluateAndKeep, settings.Population, random);
        search.Run(founders, settings.Generations, share => breedingProgress?.Invoke(share));

        // Most users buy at the cheap end of the front, so a new plan at that end is checked by induction too.
        if (!ReferenceEquals(cheapest.Best, seedPlan))
            cheapest.SearchNearby(progress.Between(0.95, 1));

        return FrontOrNearest();
    }

    private void RunToEnd(SearchKind kind, GeneticSettings genetic)
    {
        switch (kind)
        {
            case SearchKind.Enumerate:
                Enumerate();
                break;
            case SearchKind.Induction:
                cheapest.SearchAll(progress);
                break;
            case SearchKind.Marginal:
                cheapest.SearchNearby(progress);
                break;
            default:
                Evolve(genetic);
                break;
        }
    }

    private SearchResult ResultOfEnumeration()
    {
        var plans = FrontOrNearest();
        var optimality = new Optimality(SearchKind.Enumerate, IsExact: true, Bound: plans[0].Cost.Total, Gap: 0);
        return new SearchResult(plans, optimality);
    }

    private SearchResult ResultSoFar(SearchKind kind)
    {
        var optimality = cheapest.Optimality;
        if (kind is SearchKind.Induction or SearchKind.Marginal)
            return new SearchResult([cheapest.Best!], optimality);

        // What is proved of the cheapest plan says nothing of the rest of a front.
        var isExact = optimality.IsExact && evaluator.Study.Quality is null;
        return new SearchResult(FrontOrNearest(), optimality with { Search = kind, IsExact = isExact });
    }

    private ObjectivePair[] EvaluateAndKeep(IReadOnlyList<int[]> plans)
    {
        var evaluations = evaluator.EvaluateAll(plans);
        front = Pareto.Front([.. front, .. evaluations], plan => plan.Score);
        cheapest.Consider(evaluations);
        return Array.ConvertAll(evaluations, evaluation => evaluation.Score);
    }

    private List<PlanEvaluation> FrontOrNearest()
    {
        var best = cheapest.Best!;
        return best.BrokenLimit is null ? Pareto.Front([.. front, best], plan => plan.Score) : [best];
    }
}
