using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Search;
using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>
/// Evaluates what a search has found again, on new seeds and with the buffers that the search chose. The search's own
/// figures are too kind, as it picked the plans that did well on its seeds.
/// </summary>
/// <param name="searchEvaluator">The evaluator that the search used.</param>
/// <param name="seed">A seed that the search did not use.</param>
internal sealed class PlanAppraiser(
    InvestmentEvaluator searchEvaluator,
    long seed,
    int threads,
    CancellationToken cancellation
)
{
    private const int Runs = 10;
    private const int HedgedRuns = 3;

    // A person can compare about this many plans. One who has interrupted the search will wait for only a few.
    private const int MaxFrontLength = 30;
    private const int MaxBriefFrontLength = 3;

    private readonly CapacityStudy study = searchEvaluator.Study;
    private readonly PlantEvaluator freshPlants = new(searchEvaluator.Study, seed, Runs);
    private readonly PlantEvaluator hedgedPlants = new(searchEvaluator.Study, seed, HedgedRuns, isHedged: true);

    /// <summary>
    /// Thins a front to what a person can read, and appraises that. For each of the study's given plans, the cheapest
    /// plan of at least its quality stays in.
    /// </summary>
    public List<PlanAppraisal> AppraiseFront(
        List<PlanEvaluation> front,
        bool withHedging,
        Action<double>? progress = null
    )
    {
        var givenPlans = searchEvaluator.EvaluateAll([.. study.GivenPlans.Values]);
        var rivals = givenPlans.Select(CheapestAsGoodAs).OfType<PlanEvaluation>();
        var shortlist = Pareto.Thin(front, MaxFrontLength, plan => plan.Score).Union(rivals).ToList();

        var appraisals = new List<PlanAppraisal>();
        foreach (var batch in shortlist.Select(evaluation => evaluation.Plan).Chunk(threads))
        {
            appraisals.AddRange(Appraise(batch, withHedging));
            progress?.Invoke((double)appraisals.Count / shortlist.Count);
        }
        return FrontOf(appraisals);

        PlanEvaluation? CheapestAsGoodAs(PlanEvaluation given) => front.Find(plan => plan.Quality <= given.Quality);
    }

    /// <summary>Appraises a few plans of a front, with no further search.</summary>
    public List<PlanAppraisal> AppraiseBriefly(List<PlanEvaluation> front)
    {
        var shortlist = Pareto.Thin(front, MaxBriefFrontLength, plan => plan.Score);
        return FrontOf(Appraise(shortlist.ConvertAll(evaluation => evaluation.Plan), withHedging: false));
    }

    public List<PlanAppraisal> Appraise(IReadOnlyList<int[]> plans, bool withHedging)
    {
        var appraisals = Appraise(WithBuffersOf(searchEvaluator, freshPlants), plans, Runs);
        if (!withHedging)
            return appraisals;

        var hedgedAppraisals = Appraise(WithBuffersOf(searchEvaluator, hedgedPlants), plans, HedgedRuns);
        return [.. appraisals.Zip(hedgedAppraisals, (appraisal, hedged) => appraisal with { Hedged = hedged })];
    }

    /// <summary>What one more machine of each type would change in a plan's cost.</summary>
    public List<MarginalValue> MarginalValues(int[] plan)
    {
        var resized = WithBuffersOf(searchEvaluator, freshPlants);
        var asSized = new InvestmentEvaluator(freshPlants, threads, isAdaptive: false, cancellation)
        {
            Buffers = (_, node) => searchEvaluator.PerformanceAt(plan, node).Buffers,
        };

        // These two calls only fill the cache, on all threads.
        var largerPlans = study.Types.Select((_, type) => WithOneMore(plan, type)).ToList();
        resized.EvaluateAll(largerPlans);
        asSized.EvaluateAll(largerPlans);

        var baseline = CostsByRun(resized, plan);
        var values = new List<MarginalValue>();
        foreach (var (type, largerPlan) in study.Types.Zip(largerPlans))
        {
            var resizedCosts = CostsByRun(resized, largerPlan);
            var operating = PairedDifference(resizedCosts, baseline, OperatingAndShortage);
            var operatingAsSized = PairedDifference(CostsByRun(asSized, largerPlan), baseline, OperatingAndShortage);
            var total = PairedDifference(resizedCosts, baseline, cost => cost.Total);
            values.Add(new MarginalValue(type, operating, operatingAsSized, total));
        }
        return values;
    }

    /// <summary>What it is worth to let later decisions wait for the demand.</summary>
    public AdaptivePlan Appraise(AdaptiveSearchResult found)
    {
        var fresh = WithBuffersOf(found.Evaluator, freshPlants);
        var cost = Appraise(fresh, [found.Plan, found.FixedPlan], Runs)[0].Cost;
        var fixedCosts = CostsByRun(fresh, found.FixedPlan);
        var saving = PairedDifference(fixedCosts, CostsByRun(fresh, found.Plan), run => run.Total);
        var choices = study
            .SplitPlan(found.Plan)
            .Select((counts, i) => new AdaptiveDecision(found.Evaluator.Decisions.NodeBefore(i), counts));
        return new AdaptivePlan(cost, [.. choices], saving, found.Optimality);
    }

    // The search held the limits at their confidence. Testing them again would only add a second chance to fail.
    private static List<PlanAppraisal> FrontOf(List<PlanAppraisal> appraisals) =>
        Pareto.Front(appraisals, appraisal => appraisal.Evaluation.Score with { Violation = 0 });

    private static List<PlanAppraisal> Appraise(InvestmentEvaluator evaluator, IReadOnlyList<int[]> plans, int runs)
    {
        var appraisals = new List<PlanAppraisal>();
        foreach (var evaluation in evaluator.EvaluateAll(plans))
        {
            var byRun = EvaluateEachRun(evaluator, evaluation.Plan, runs);
            var cost = Estimate.Of(byRun.Select(run => run.Cost.Total));

            // The single runs give the interval's width. Its centre is the quality of all runs together.
            var quality = Estimate.Of(byRun.Select(run => run.Quality)) with { Mean = evaluation.Quality };
            appraisals.Add(new PlanAppraisal(evaluation, cost, quality));
        }
        return appraisals;
    }

    private static List<PlanEvaluation> EvaluateEachRun(InvestmentEvaluator evaluator, int[] plan, int runs) =>
        [.. Enumerable.Range(0, runs).Select(run => evaluator.EvaluateRun(plan, run))];

    private static List<CostBreakdown> CostsByRun(InvestmentEvaluator evaluator, int[] plan) =>
        EvaluateEachRun(evaluator, plan, Runs).ConvertAll(run => run.Cost);

    private static Estimate PairedDifference(
        List<CostBreakdown> first,
        List<CostBreakdown> second,
        Converter<CostBreakdown, double> figure
    ) => Estimate.PairedDifference(first.ConvertAll(figure), second.ConvertAll(figure));

    private static double OperatingAndShortage(CostBreakdown cost) => cost.Operating + cost.Shortage;

    /// <summary>An evaluator on other seeds that sizes no buffers itself, but takes those that another chose.</summary>
    private InvestmentEvaluator WithBuffersOf(InvestmentEvaluator sizer, PlantEvaluator plants) =>
        new(plants, threads, sizer.Decisions.IsAdaptive, cancellation)
        {
            Buffers = (plan, node) => study.Operating.SizesBuffers ? sizer.PerformanceAt(plan, node).Buffers : [],
        };

    private int[] WithOneMore(int[] plan, int type)
    {
        int[] larger = [.. plan];
        for (var gene = type; gene < larger.Length; gene += study.Types.Count)
            larger[gene]++;

        // The first machine of a type may bring a need for a crew with it.
        new PlanSpace(study, searchEvaluator.Decisions).StaffCrews(larger);
        return larger;
    }
}
