using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Induction;
using LineController.Planning.Search;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>
/// Searches for the cheapest plan, fixed or adaptive as its evaluator is. It keeps its best plan and its bound as it
/// goes, so they can be read after an interruption.
/// </summary>
internal sealed class CheapestPlanSearch
{
    // An exact induction gives up after a few seconds, or after a tenth of one if it is one of many.
    private const long MaxStepsOverAll = 100_000_000;
    private const long MaxStepsNearby = 3_000_000;

    // Costs that differ by a smaller share differ by rounding.
    private const double CostTolerance = 1e-9;

    // The number of rounds is not known, so each is shown as leaving this share of what was left.
    private const double ShareLeftAfterRound = 0.8;

    private const int EnumerationBatch = 2_000;

    private readonly InvestmentEvaluator evaluator;
    private readonly PlanSpace space;
    private readonly SearchLimits limits;
    private readonly RoughPlanner roughPlanner;
    private readonly OptionEvaluator optionEvaluator;
    private List<int[][]>? gradedPlans;
    private SearchKind kind = SearchKind.Marginal;
    private double? bound;
    private bool hasSeenEveryPlan;

    public CheapestPlanSearch(InvestmentEvaluator evaluator)
    {
        this.evaluator = evaluator;
        space = new PlanSpace(evaluator.Study, evaluator.Decisions);
        limits = new SearchLimits(evaluator.Study, space);
        roughPlanner = new RoughPlanner(evaluator.Study, evaluator.Decisions, space);
        optionEvaluator = new OptionEvaluator(evaluator);
    }

    /// <summary>Plans of a worse quality are passed over. The first plan that is considered must not be one.</summary>
    public double MaxQuality { get; init; } = double.PositiveInfinity;

    /// <summary>The cheapest so far of the plans that break the limits least. Of equals, the first.</summary>
    public PlanEvaluation? Best { get; private set; }

    public Optimality Optimality
    {
        get
        {
            if (Best is not { BrokenLimit: null } || bound is not { } leastCost)
                return new Optimality(kind, IsExact: hasSeenEveryPlan || IsProvedImpossible, Bound: null, Gap: null);

            var cost = Best.Cost.Total;
            var isExact = cost - leastCost <= CostTolerance * Math.Max(cost, 1);
            return isExact
                ? new Optimality(kind, IsExact: true, Bound: cost, Gap: 0)
                : new Optimality(kind, IsExact: false, leastCost, Gap: (cost - leastCost) / cost);
        }
    }

    private bool IsProvedImpossible => bound is double.PositiveInfinity;

    private bool IsSolved => Best is { BrokenLimit: null } && Optimality.IsExact;

    /// <summary>Keeps the best of these plans, if it is better than the best so far.</summary>
    public void Consider(IEnumerable<PlanEvaluation> plans)
    {
        foreach (var plan in plans.Where(plan => plan.Quality <= MaxQuality))
        {
            if (Best is null || IsBetter(plan, Best))
                Best = plan;
        }
    }

    /// <summary>Searches all plans if the study is small enough, and otherwise those nearby.</summary>
    public void Search(Action<double>? progress = null)
    {
        if (limits.AllowsInduction)
            SearchAll(progress);
        else
            SearchNearby(progress);
    }

    /// <summary>Simulates every configuration, and solves by induction over them all.</summary>
    public void SearchAll(Action<double>? progress = null)
    {
        kind = SearchKind.Induction;

        // This is quick, and leaves a good plan for a user who does not wait for the rest.
        Consider(roughPlanner.StandardPlans());
        InduceNearby();

        var configurations = space.AllConfigurations();
        var candidates = Enumerable.Repeat(configurations, evaluator.Decisions.Count);
        var options = optionEvaluator.Evaluate(candidates, progress.Between(0, 0.8));

        // This bound stands if the induction is interrupted.
        bound = BackwardInduction.QuickBound(options);
        var result = BackwardInduction.Solve(evaluator, options, MaxStepsOverAll);
        bound = result.Bound;
        ConsiderResult(result);
        if (IsSolved)
            return;

        // The induction gave up, or its plan is of too poor a quality, or the nearest to the limits is still wanted.
        if (limits.AllowsEnumerationAfterInduction(Math.Pow(configurations.Count, evaluator.Decisions.Count)))
            Enumerate();
        else
            SearchNearby(progress.Between(0.8, 1));
    }

    /// <summary>Moves from the best rough or known plan to ever cheaper ones nearby, until there is none.</summary>
    public void SearchNearby(Action<double>? progress = null)
    {
        Consider(roughPlanner.StandardPlans());
        var round = 0;
        PlanEvaluation? start;
        do
        {
            start = Best;
            var isWorthDescending = InduceNearby();
            ReportRound();
            if (isWorthDescending && ReferenceEquals(start, Best))
                Descend(ReportRound);
        } while (!ReferenceEquals(start, Best));

        void ReportRound() => progress?.Invoke(1 - Math.Pow(ShareLeftAfterRound, ++round));
    }

    private static bool IsBetter(PlanEvaluation plan, PlanEvaluation rival) =>
        plan.Violation == rival.Violation ? plan.Cost.Total < rival.Cost.Total : plan.Violation < rival.Violation;

    private void Consider(IEnumerable<int[]> plans) => Consider(evaluator.EvaluateAll([.. plans]));

    /// <summary>
    /// Returns whether the induction has a plan whose quality, which it does not see, is good enough.
    /// </summary>
    private bool ConsiderResult(InductionResult result)
    {
        if (result.Plan is null)
            return false;

        var plan = evaluator.Evaluate(result.Plan);
        Consider([plan]);
        return plan.BrokenLimit is null && plan.Quality <= MaxQuality;
    }

    /// <summary>
    /// Solves by induction over the configurations near the best plan's, which can change all decisions at once.
    /// Returns whether a descent could still gain enough to be worth its time.
    /// </summary>
    private bool InduceNearby()
    {
        var options = optionEvaluator.Evaluate(CandidatesNear(Best!.Plan));
        var result = BackwardInduction.Solve(evaluator, options, MaxStepsNearby);
        var isAllowed = ConsiderResult(result);
        return !isAllowed || (!result.IsExact && limits.IsDescentQuick(evaluator.Decisions.Count));
    }

    /// <summary>By decision: the configurations that are worth a try beside those of a plan.</summary>
    private IEnumerable<IEnumerable<int[]>> CandidatesNear(int[] plan)
    {
        var decisions = evaluator.Decisions;
        var counts = evaluator.Study.SplitPlan(plan);
        gradedPlans ??= [.. roughPlanner.GradedPlans().Select(evaluator.Study.SplitPlan)];
        for (var decision = 0; decision < decisions.Count; decision++)
        {
            var candidates = space.ConfigurationsNear(counts[decision]).ToList();
            if (limits.AllowsPairsOfChanges)
            {
                candidates.AddRange(space.ConfigurationsOneSizeFrom(counts[decision]));
                candidates = [.. candidates.SelectMany(space.ConfigurationsNear)];
            }

            // These put a purchase off, or bring one forward.
            candidates.Add(counts[decisions.Previous(decision) ?? decision]);
            foreach (var next in decisions.Next(decision))
                candidates.Add(counts[next]);

            foreach (var gradedPlan in gradedPlans)
                candidates.Add(gradedPlan[decision]);

            yield return candidates;
        }
    }

    /// <summary>
    /// Makes the best change of one machine until none pays. Unlike the induction, this sees quality, and can tell how
    /// near a plan is to the limits that it breaks.
    /// </summary>
    private void Descend(Action afterRound)
    {
        PlanEvaluation start;
        do
        {
            start = Best!;
            Consider(space.Neighbours(start.Plan));
            afterRound();
        } while (!ReferenceEquals(start, Best));
    }

    private void Enumerate()
    {
        foreach (var batch in space.AllPlans().Chunk(EnumerationBatch))
            Consider(batch);

        kind = SearchKind.Enumerate;
        bound = Best!.Cost.Total;
        hasSeenEveryPlan = true;
    }
}
