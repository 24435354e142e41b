using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Search;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>The cheapest adaptive plan that was found, and the fixed plan to compare it with.</summary>
/// <param name="Evaluator">The evaluator of adaptive plans, which knows the buffers that were chosen.</param>
/// <param name="FixedPlan">The cheapest fixed plan, written as an adaptive one.</param>
internal sealed record AdaptiveSearchResult(
    InvestmentEvaluator Evaluator,
    int[] Plan,
    int[] FixedPlan,
    Optimality Optimality
);

/// <summary>Searches for the cheapest plan whose later decisions wait for the demand.</summary>
/// <param name="fixedEvaluator">The evaluator that the search for fixed plans used.</param>
internal sealed class AdaptiveSearch(InvestmentEvaluator fixedEvaluator, Action<double>? progress = null)
{
    // A plan counts as being of no worse quality while its figure is within this factor.
    private const double QualityTolerance = 1.005;

    private readonly CapacityStudy study = fixedEvaluator.Study;

    private readonly InvestmentEvaluator evaluator = new(
        fixedEvaluator.PlantEvaluator,
        fixedEvaluator.Threads,
        isAdaptive: true,
        fixedEvaluator.Cancellation
    );

    /// <summary>
    /// Searches at no worse quality than a fixed plan's, and returns the best so far if that is interrupted. Returns
    /// null if nothing is learnt before any decision.
    /// </summary>
    /// <param name="fixedOptimality">What is proved of the search that gave the fixed plan.</param>
    public AdaptiveSearchResult? Run(int[] fixedPlan, Optimality fixedOptimality)
    {
        if (!study.Demand.UnfoldsOverTime || evaluator.Decisions.Count == study.Demand.Periods)
            return null;

        var start = fixedEvaluator.Evaluate(fixedPlan);
        var maxQuality = start.Quality * QualityTolerance;

        // Fixed plans get the same search first, so that the saving is due to waiting alone.
        var fixedSearch = new CheapestPlanSearch(fixedEvaluator) { MaxQuality = maxQuality };
        fixedSearch.Consider([start]);
        if (study.Quality is not null || !fixedOptimality.IsExact)
            fixedSearch.Search(progress.Between(0, 0.3));

        var bestFixed = InAdaptiveForm(fixedSearch.Best!.Plan);
        var search = new CheapestPlanSearch(evaluator) { MaxQuality = maxQuality };
        search.Consider([evaluator.Evaluate(bestFixed)]);
        try
        {
            search.Search(progress.Between(0.3, 1));
        }
        catch (OperationCanceledException)
        {
            // The best plan so far stands, and it is at least as good as the fixed one.
        }
        return new AdaptiveSearchResult(evaluator, search.Best!.Plan, bestFixed, search.Optimality);
    }

    /// <summary>Writes a fixed plan as an adaptive one, which has the same machines whatever demand was seen.</summary>
    private int[] InAdaptiveForm(int[] fixedPlan)
    {
        var countsByPeriod = study.SplitPlan(fixedPlan);
        var periods = Enumerable.Range(0, evaluator.Decisions.Count).Select(evaluator.Decisions.PeriodOf);
        return [.. periods.SelectMany(period => countsByPeriod[period])];
    }
}
