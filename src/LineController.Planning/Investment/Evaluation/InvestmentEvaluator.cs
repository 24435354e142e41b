using System.Runtime.CompilerServices;
using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Evaluation;

/// <summary>Gives the buffer sizes that a plan is to have at a node of the demand.</summary>
internal delegate int[] BufferChoice(int[] plan, int node);

/// <summary>
/// Finds what a plan costs over all scenarios, which is Ramos's top level. It has the plant evaluated at each node of
/// the demand, scales that up to a whole period, and adds up each scenario's periods.
/// </summary>
/// <param name="isAdaptive">Whether its plans wait for the demand. See <see cref="DecisionSchedule"/>.</param>
internal sealed class InvestmentEvaluator(
    PlantEvaluator plantEvaluator,
    int threads,
    bool isAdaptive = false,
    CancellationToken cancellation = default
)
{
    private readonly CapacityStudy study = plantEvaluator.Study;

    // The outcomes that each performance has been scaled up to, by node. Many plans share them.
    private readonly ConditionalWeakTable<PlantPerformance, Dictionary<int, PeriodOutcome>> outcomeCache = [];

    public CapacityStudy Study => study;

    public PlantEvaluator PlantEvaluator => plantEvaluator;

    public int Threads => threads;

    public CancellationToken Cancellation => cancellation;

    public DecisionSchedule Decisions { get; } = new(plantEvaluator.Study, isAdaptive);

    /// <summary>Which buffers to use. If it is null, they are sized for each plan's own machines.</summary>
    public BufferChoice? Buffers { get; init; }

    public PlantPerformance PerformanceAt(int[] plan, int node)
    {
        var counts = Decisions.CountsAt(plan, node);
        var buffers = Buffers?.Invoke(plan, node);
        return plantEvaluator.Evaluate(counts, study.Demand.Nodes[node].Demand, buffers, cancellation);
    }

    /// <summary>Evaluates plans by the means of all their runs, on all threads.</summary>
    public PlanEvaluation[] EvaluateAll(IReadOnlyList<int[]> plans)
    {
        // Plans share most of their simulations. Those are made first, so that no thread waits for another's.
        var missing = MissingSimulations(plans);
        ParallelRuns.Times(missing.Count, threads, i => PerformanceAt(missing[i].Plan, missing[i].Node), cancellation);

        return ParallelRuns.Times(plans.Count, threads, i => Summarise(plans[i], MeanOutcomeAt), cancellation);
    }

    /// <summary>Evaluates a plan by the means of all its runs.</summary>
    public PlanEvaluation Evaluate(int[] plan) => EvaluateAll([plan])[0];

    /// <summary>Evaluates a plan by just one run at each node. Several of these give a confidence interval.</summary>
    public PlanEvaluation EvaluateRun(int[] plan, int run) =>
        Summarise(plan, (_, node) => OutcomeOfRunAt(plan, node, run));

    /// <summary>What comes of one node's demand on a configuration, with buffers that are sized for it.</summary>
    public PeriodOutcome OutcomeOf(int[] counts, DemandNode node)
    {
        var performance = node.HasDemand ? plantEvaluator.Evaluate(counts, node.Demand, null, cancellation) : NoRuns();
        return PeriodExtrapolator.Extrapolate(study, counts, node.Demand, performance);
    }

    private static PlantPerformance NoRuns() => new(Buffers: [], Runs: []);

    private List<PlanAtNode> MissingSimulations(IReadOnlyList<int[]> plans)
    {
        var missing = new List<PlanAtNode>();
        var seen = new HashSet<string>();
        foreach (var plan in plans)
        {
            foreach (var (index, node) in study.Demand.Nodes.Index())
            {
                var counts = Decisions.CountsAt(plan, index);
                var isNeeded = node.HasDemand && !plantEvaluator.IsCached(counts, node.Demand);
                if (isNeeded && seen.Add($"{index} {string.Join(' ', counts)}"))
                    missing.Add(new PlanAtNode(plan, index));
            }
        }
        return missing;
    }

    private PlanEvaluation Summarise(int[] plan, Func<int[], int, PeriodOutcome> outcomeAt)
    {
        PeriodOutcome[] outcomes = [.. study.Demand.Nodes.Select((_, node) => outcomeAt(plan, node))];

        var expectedCost = default(CostBreakdown);
        var worstCost = double.NegativeInfinity;
        var outlay = 0.0;
        var quality = 0.0;
        var shortfallRisk = 0.0;
        var shortage = 0.0;
        foreach (var scenario in study.Demand.Scenarios)
        {
            var probability = study.Demand.Nodes[scenario[^1]].Probability;
            var periods = Array.ConvertAll(scenario, node => outcomes[node]);
            var counts = Array.ConvertAll(scenario, node => Decisions.CountsAt(plan, node));
            var cost = CostModel.CostOfScenario(study, counts, periods);

            expectedCost += probability * cost.PerPeriod;
            worstCost = Math.Max(worstCost, cost.PerPeriod.Total);
            outlay = Math.Max(outlay, cost.Outlay);
            quality += probability * QualityOver(periods);
            shortage += probability * periods.Sum(period => period.Shortage);
            if (Array.Exists(periods, period => period.Overrun > 0))
                shortfallRisk += probability;
        }

        var evaluation = new PlanEvaluation(plan, expectedCost, quality, worstCost, shortfallRisk, shortage, outlay);
        return LimitCheck.Apply(study, evaluation, outcomes);
    }

    private double QualityOver(PeriodOutcome[] periods) =>
        study.Quality?.WeightedVariation(Array.ConvertAll(periods, period => period.Quality!)) ?? 0;

    private PeriodOutcome MeanOutcomeAt(int[] plan, int node)
    {
        var performance = PerformanceIfDemanded(plan, node);
        var outcomeByNode = outcomeCache.GetOrCreateValue(performance);
        lock (outcomeByNode)
        {
            if (!outcomeByNode.TryGetValue(node, out var outcome))
            {
                outcome = Extrapolate(plan, node, performance);
                outcomeByNode[node] = outcome;
            }
            return outcome;
        }
    }

    private PeriodOutcome OutcomeOfRunAt(int[] plan, int node, int run)
    {
        // A plant with no randomness has only one run, which then stands for every other.
        var performance = PerformanceIfDemanded(plan, node);
        if (performance.Runs.Length > 0)
            performance = performance with { Runs = [performance.Runs[run % performance.Runs.Length]] };

        return Extrapolate(plan, node, performance);
    }

    private PlantPerformance PerformanceIfDemanded(int[] plan, int node) =>
        study.Demand.Nodes[node].HasDemand ? PerformanceAt(plan, node) : NoRuns();

    private PeriodOutcome Extrapolate(int[] plan, int node, PlantPerformance performance)
    {
        var counts = Decisions.CountsAt(plan, node);
        return PeriodExtrapolator.Extrapolate(study, counts, study.Demand.Nodes[node].Demand, performance);
    }

    /// <summary>A simulation to make: that of a plan's machines under one node's demand.</summary>
    private readonly record struct PlanAtNode(int[] Plan, int Node);
}
