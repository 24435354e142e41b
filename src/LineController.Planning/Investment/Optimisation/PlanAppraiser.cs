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

    // A person can compare about this many plans.
    private const int MaxFrontLength = 30;

    // A plan counts as being of no worse quality while its figure is within this factor.
    private const double QualityTolerance = 1.005;

    private readonly CapacityStudy study = searchEvaluator.Study;
    private readonly PlantEvaluator freshPlants = new(searchEvaluator.Study, seed, Runs);
    private readonly PlantEvaluator hedgedPlants = new(searchEvaluator.Study, seed, HedgedRuns, isHedged: true);

    /// <summary>
    /// Thins a front to what a person can read, and appraises that. For each of the study's given plans, the cheapest
    /// plan of at least its quality stays in.
    /// </summary>
    public List<PlanAppraisal> AppraiseFront(List<PlanEvaluation> front, bool withHedging)
    {
        var givenPlans = searchEvaluator.EvaluateAll([.. study.GivenPlans.Values]);
        var rivals = givenPlans.Select(CheapestAsGoodAs).OfType<PlanEvaluation>();
        var shortlist = Pareto.Thin(front, MaxFrontLength, plan => plan.Score).Union(rivals);
        var appraisals = Appraise([.. shortlist.Select(evaluation => evaluation.Plan)], withHedging);

        // The search held the limits at their confidence. Testing them again would only add a second chance to fail.
        return Pareto.Front(appraisals, appraisal => appraisal.Evaluation.Score with { Violation = 0 });

        PlanEvaluation? CheapestAsGoodAs(PlanEvaluation given) => front.Find(plan => plan.Quality <= given.Quality);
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

    /// <summary>
    /// Finds what it is worth to let a plan's later decisions wait for the demand. Returns null if nothing is learnt
    /// before any decision.
    /// </summary>
    public AdaptivePlan? Adapt(int[] plan)
    {
        var adaptive = new InvestmentEvaluator(searchEvaluator.PlantEvaluator, threads, isAdaptive: true, cancellation);
        var decisions = adaptive.Decisions;
        if (!study.Demand.UnfoldsOverTime || decisions.Count == study.Demand.Periods)
            return null;

        // The fixed plan gets the same descent first, so that the saving is due to waiting alone.
        var start = searchEvaluator.Evaluate(plan);
        var bestFixed = InAdaptiveForm(new CapacitySearch(searchEvaluator).Descend(start, IsAsGood).Plan, decisions);
        var bestAdaptive = new CapacitySearch(adaptive).Descend(adaptive.Evaluate(bestFixed), IsAsGood).Plan;

        var fresh = WithBuffersOf(adaptive, freshPlants);
        var cost = Appraise(fresh, [bestAdaptive, bestFixed], Runs)[0].Cost;
        var saving = PairedDifference(CostsByRun(fresh, bestFixed), CostsByRun(fresh, bestAdaptive), run => run.Total);
        var choices = study
            .SplitPlan(bestAdaptive)
            .Select((counts, i) => new AdaptiveDecision(decisions.NodeBefore(i), counts));
        return new AdaptivePlan(cost, [.. choices], saving);

        bool IsAsGood(PlanEvaluation other) => other.Quality <= start.Quality * QualityTolerance;
    }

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

    /// <summary>Writes a fixed plan as an adaptive one, which has the same machines whatever demand was seen.</summary>
    private int[] InAdaptiveForm(int[] fixedPlan, DecisionSchedule decisions)
    {
        var countsByPeriod = study.SplitPlan(fixedPlan);
        var periods = Enumerable.Range(0, decisions.Count).Select(decisions.PeriodOf);
        return [.. periods.SelectMany(period => countsByPeriod[period])];
    }
}
